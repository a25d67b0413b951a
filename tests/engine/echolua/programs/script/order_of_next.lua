-- A new key goes last, and the last key fills the gap that a removed one leaves.

math.randomseed(3)
local KEYS = { 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, "a", "b", "c", 0, 2.5, true, {}, print }
for round = 1, 30 do
  local t, order = {}, {}
  for i = 1, round % 12 do t[i] = i order[i] = i end
  for _ = 1, 40 do
    local key, place = KEYS[math.random(#KEYS)], nil
    for i, each in ipairs(order) do if each == key then place = i end end
    if place and math.random(2) == 1 then
      t[key] = nil
      order[place] = order[#order]
      order[#order] = nil
      assert(next(t, key) == order[place])
    else
      t[key] = key
      order[place or #order + 1] = key
    end
    local count = 0
    for each in pairs(t) do count = count + 1 assert(each == order[count]) end
    assert(count == #order)
    assert((#t == 0 or t[#t]) and t[#t + 1] == nil)
  end

  local visits = 0
  for key in pairs(t) do t[key] = nil visits = visits + 1 end
  assert(visits == #order and next(t) == nil)
end

local keys = {}
for key in pairs({ "x", b = 1, "y", a = 2 }) do keys[#keys + 1] = key end
assert(table.concat(keys, " ") == "1 b 2 a")
assert(#{ 1, nil, 3 } == 3)

-- Any border would be right, but programs for stock Lua count on this one.
assert(#{ 1, nil, 3 } == 3 and select("#", table.unpack(table.pack(1, nil, 3))) == 3)
