assert(_G._G == _G and _VERSION == "Lua 5.4")
assert(select("#", assert(1, nil, nil)) == 3)
fails("assertion failed!", assert, false)
fails("value expected", assert)
local thrown = {}
assert(select(2, pcall(assert, nil, thrown)) == thrown)

assert(type(nil) == "nil" and type(1.5) == "number" and type(type) == "function")
assert(type(fails) == "function" and type(json.null) == "userdata" and type(false) == "boolean")
assert(tostring({}) == "table" and tostring(print) == "function")
print(1, nil, setmetatable({}, { __tostring = function() return ("x"):rep(200) end }), 2.5)

assert(tonumber(" 0x10 ") == 16 and tonumber("1.5") == 1.5 and not tonumber("1 2"))
assert(not tonumber({}) and not tonumber(nil) and not tonumber("1\0"))
assert(tonumber(" -Zz\n", 36) == -1295 and tonumber("+101", 2) == 5)
assert(tonumber("-8000000000000000", 16) == math.mininteger)
assert(not tonumber("8", 8) and not tonumber("-", 10) and not tonumber("1.0", 10))
fails("base out of range", tonumber, "1", 37)
fails("string expected, got number", tonumber, 10, 16)

assert(select(-1, "a", "b") == "b" and select("#", select(math.maxinteger, "a")) == 0)
fails("index out of range", select, 0)
fails("index out of range", select, math.mininteger, "a")

local guarded = setmetatable({ 7 }, {
  __metatable = "mine", __index = error, __newindex = error, __len = error, __eq = error,
})
assert(getmetatable(guarded) == "mine" and getmetatable(1) == nil)
assert(rawget(guarded, "k") == nil and rawget(rawset(guarded, 2.0, 8), 2) == 8)
assert(rawlen(guarded) == 2 and not rawequal(guarded, {}) and rawequal(2, 2.0))
fails("cannot change a protected metatable", setmetatable, guarded, nil)
fails("nil or table expected", setmetatable, {})
fails("table index is nil", rawset, {}, nil, 1)
fails("__mode", setmetatable, {}, { ["__mo" .. ("de"):lower()] = "k" })

-- A callback that is itself native fails before any Lua code runs.
fails("bad argument #1 to 'rawget'", string.gsub, "a", ".", rawget)
fails("attempt to call a number value", tostring, setmetatable({}, { __tostring = 1 }))
