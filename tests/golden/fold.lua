-- Counts every entry. One with the tool "lua" also runs the probe `event.op` on `event.args`.
local probes = {}

--- What each function gives, or its error.
local function each(...)
  local results = {}
  for i, attempt in ipairs({ ... }) do
    local _, result = pcall(attempt)
    results[i] = result == nil and json.null or result
  end
  return results
end

local function hex(text)
  return (text:gsub(".", function(byte) return ("%02x"):format(byte:byte()) end))
end

function probes.arithmetic(a, b)
  return each(
    function() return a + b end, function() return a - b end, function() return a * b end,
    function() return a / b end, function() return a // b end, function() return a % b end,
    function() return math.fmod(a, b) end, function() return -a end)
end

function probes.bits(a, b)
  return { a << b, a >> b, a & b, a | b, a ~ b, ~a, math.ult(a, b) }
end

function probes.powers(a, b)
  return each(
    function() return a ^ b end, function() return math.sqrt(a) end,
    function() return { math.floor(a), math.ceil(a), math.modf(a) } end)
end

--- The compiler works these out itself.
function probes.constants()
  return { -7 // 2, -7 % 2, 7 % -2, -1 >> 1, 1 << 63, 1 << 64, 0.1 * 3, -1 / 3, 2 ^ -5, 0xffffffffffffffff }
end

function probes.loop(first, last, step)
  local seen = {}
  for i = first, last, step do seen[#seen + 1] = i end
  return seen
end

function probes.numerals(...)
  local numbers = {}
  for i, text in ipairs({ ... }) do numbers[i] = tonumber(text) or tonumber(text, 36) or false end
  return numbers
end

function probes.format(pattern, ...) return pattern:format(...) end

function probes.pack(pattern, ...)
  local packed = pattern:pack(...)
  return { hex(packed), pattern:unpack(packed) }
end

--- Bytes above 127 are where a signed `char` would show.
function probes.bytes(text)
  local high = text .. "\x80\xff"
  local classes = {}
  for i, class in ipairs({ "%a", "%c", "%g", "%l", "%p", "%s", "%w", "%W", "[\x7f-\xe9]", "[^\xa0-\xff]" }) do
    classes[i] = select(2, high:gsub(class, ""))
  end
  return { hex(high:upper():reverse()), hex(("%q"):format(high)), high:byte(-1), classes,
           "\x7f" < "\x80", high < "z", utf8.len(text), { utf8.codepoint(text, 1, -1) } }
end

function probes.patterns(text, pattern, replacement)
  local all = {}
  for found in text:gmatch(pattern) do all[#all + 1] = found end
  return { { text:find(pattern) }, all, text:gsub(pattern, replacement) }
end

function probes.order(...)
  local keyed = {}
  for i, key in ipairs({ ... }) do keyed[key] = i end
  local places = {}
  for _, place in dpairs(keyed) do places[#places + 1] = place end
  return { places, dsort({ ... }) }
end

--- A comparator sees every comparison, and ties show whether the sort is stable.
function probes.sort(count)
  local items, asked = {}, {}
  for i = 1, count do items[i] = i end
  rng("golden"):shuffle(items)
  table.sort(items, function(a, b)
    asked[#asked + 1] = a .. "<" .. b
    return a % 7 < b % 7
  end)
  return { #asked, hash.sha256(table.concat(asked, " ")), table.move(items, 1, 8, 1, {}) }
end

function probes.evaluation()
  local trace = {}
  local function note(name, value)
    trace[#trace + 1] = name
    return value
  end
  local noisy = setmetatable({}, {
    __index = function(_, key) return note("get " .. key, 1) end,
    __newindex = function(_, key) note("set " .. key) end,
    __concat = function() return note("concat", "") end,
    __close = function() note("close") end,
  })
  do
    local closing <close> = noisy
    noisy.a, noisy.b = note("x", 1) + noisy.c * noisy.d, { [note("key", 1)] = note("y", "") .. closing .. noisy.e }
  end
  return trace
end

function probes.json(text)
  local value = json.decode_strict(text)
  return { json.encode_canonical(value), hash.blake3(text) }
end

function probes.aggregates(rows)
  local members, count = set.new(), counter.new()
  for name, row in dpairs(rows) do
    set.add(members, name)
    counter.add(count, name, row.n // 1)
  end
  local groups = table.group(rows, function(row) return row.n < 0 and "down" or "up" end)
  return { table.sum(rows, "n"), table.topk(rows, 2, "n"), #groups.up,
           set.members(set.merge(members, set.new({ -1, "ÿ" }))), counter.value(count) }
end

function probes.random()
  local generator = rng(rng.seed())
  return { generator:next(), generator:integer(-5, 5), generator:fraction(),
           generator:integer(math.mininteger, math.maxinteger) }
end

--- Enough garbage to be collected several times.
function probes.churn(count)
  local kept = {}
  for i = 1, count do kept[i % 100 + 1] = { ("x"):rep(i % 2000), i } end
  return #kept[1][1]
end

function probes.spin() while true do end end
function probes.hoard(count) return #("x"):rep(count) end
function probes.swell(count) return ("x"):rep(count) end
function probes.decomposed() return "e\u{301}" end
function probes.backtrack(count) return ("a"):rep(count):find(("a*"):rep(20) .. "b") end

function probes.recurse()
  local function deeper() return 1 + deeper() end
  return select(2, pcall(deeper))
end

--- These use the machine's own stack, whose frames differ from build to build.
function probes.nest()
  local depth = 0
  local function again()
    depth = depth + 1
    return (("x"):gsub("x", again))
  end
  return { each(again, function() return #("a"):rep(300):match(("a?"):rep(300)) end), depth }
end

return {
  init = function() return { calls = {}, mixed = 0, digest = "", last = false } end,
  step = function(state, entry)
    state.calls[entry.caller] = (state.calls[entry.caller] or 0) + 1
    state.mixed = (state.mixed << 7 | state.mixed >> 57) ~ entry.time_ms ~ #entry.tool
    if entry.tool == "lua" then
      state.last = probes[entry.event.op](table.unpack(entry.event.args or {}))
      local _, text = pcall(json.encode_canonical, state.last)
      state.digest = hash.blake3(state.digest .. text)
    end
    return state
  end,
}
