-- A fold that edits its state at random, and prints what the state should become, or "bad".

local KEYS = { "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "é", 'q"' }
local SCALARS = { 0, -17, 1.5, 1000000, true, false, "", "text", "tab\t", json.null }

local function tables_in(value, found, seen)
  if type(value) ~= "table" then return true end
  if seen[value] then return false end
  seen[value] = true
  found[#found + 1] = value
  local is_tree = true
  for _, member in dpairs(value) do is_tree = tables_in(member, found, seen) and is_tree end
  return is_tree
end

local function pick(dice, list) return list[dice:integer(1, #list)] end

local function key_for(dice, t)
  if dice:integer(1, 30) == 1 then return dice:integer(0, #t + 2) end
  if #t > 0 or (#dkeys(t) == 0 and dice:integer(1, 2) == 1) then return dice:integer(1, #t + 1) end
  return pick(dice, KEYS)
end

local EDITS = {
  function(dice, t) t[key_for(dice, t)] = pick(dice, SCALARS) end,
  function(dice, t) t[key_for(dice, t)] = pick(dice, SCALARS) end,
  function(dice, t) t[key_for(dice, t)] = {} end,
  function(dice, t) t[key_for(dice, t)] = { {}, { a = {}, n = #t } } end,
  function(dice, t) t[key_for(dice, t)] = nil end,
  function(dice, t, other) t[key_for(dice, t)] = other end,
  function(dice, t, other) t[key_for(dice, t)] = { inner = other } end,
  function(dice, t, other)
    local from = pick(dice, { key_for(dice, other), dkeys(other)[1] })
    local moved = other[from]
    other[from] = nil
    t[key_for(dice, t)] = moved
  end,
  function(dice, t, other)
    local here, there = key_for(dice, t), key_for(dice, other)
    t[here], other[there] = other[there], t[here]
  end,
  function(dice, t) if #t > 0 then table.insert(t, 1, table.remove(t, dice:integer(1, #t))) end end,
  function(dice, t) t[key_for(dice, t)] = table.concat(dkeys(t), ",") end,
  function(dice, t, _, entry) t[key_for(dice, t)] = entry.event.list end,
  function(dice, t)
    local key = key_for(dice, t)
    local wrapped = t[key]
    for _ = 1, dice:integer(1, 40) do wrapped = { wrapped } end
    t[key] = wrapped
  end,
  function(dice, t)
    if dice:integer(1, 2) == 1 then return setmetatable({}, t) end
    local forbidden = "mode"
    t["__" .. forbidden] = 1
    t["__" .. forbidden] = nil
  end,
  function(dice, t) t[key_for(dice, t)] = pick(dice, { print, "e\u{301}", setmetatable({}, {}), 1, 2, 3 }) end,
}

return {
  init = function() return { a = { 1, 2, {} }, b = { c = { d = {} } } } end,
  step = function(state, entry)
    print("bad")
    local dice = rng(rng.seed())
    local found = {}
    tables_in(state, found, {})
    for _ = 1, dice:integer(1, 4) do
      pick(dice, EDITS)(dice, pick(dice, found), pick(dice, found), entry)
    end
    local roll = dice:integer(1, 25)
    if roll == 1 then state = pick(dice, found) end
    if roll == 2 then state = { a = pick(dice, found), b = pick(dice, found) } end
    if roll == 3 then error("the edits are undone") end

    local encodes, text = pcall(json.encode_canonical, state)
    if encodes and tables_in(state, {}, {}) then print(text) end
    return state
  end,
}
