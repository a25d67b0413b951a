for _, name in ipairs({ "next", "pairs", "load", "collectgarbage" }) do
  assert(rawget(_G, name) == nil)
end

local format = string.format
assert(format("%s %q %s %q", 0.1, -2.5, 4 / 2, 2.0) == "0.1 -2.5 2 2")
assert(format("%.32f", 0.1) == "0.10000000009313225746154785156250")
assert(format("%.1f", math.maxinteger) == "9223372036854775807.0")
for _, conversion in ipairs({ "%a", "%A", "%e", "%E", "%.3g", "%G" }) do
  fails("a fold has no floating point", format, conversion, 1)
end
for _, option in ipairs({ "f", "d", "n" }) do
  fails("a fold has no floating point", string.pack, option, 1)
  fails("a fold has no floating point", string.unpack, option, "12345678")
end

-- Nothing wraps.
fails("value out of range", format, "%u", -1)
fails("value out of range", format, "%c", 256)
fails("unsigned overflow", string.pack, "J", -1)
fails("does not fit", string.unpack, "J", ("\255"):rep(8))
assert(not pcall(function() return "9223372036854775807" + 1 end))
assert(tonumber("7fffffffffffffff", 16) == math.maxinteger and not tonumber("8000000000000000", 16))

-- The parser's own words could reach the state.
assert(select(2, pcall(json.decode_strict, "[1,]")) == "cannot decode JSON")
