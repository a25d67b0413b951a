local function text(list) return table.concat(list, " ") end

local list = { "b" }
table.insert(list, "d")
table.insert(list, 1, "a")
table.insert(list, 3, "c")
table.insert(list, 5, "e")
assert(text(list) == "a b c d e")
assert(table.remove(list) == "e" and table.remove(list, 1) == "a" and text(list) == "b c d")
assert(table.remove(list, 4) == nil and table.remove({}) == nil and table.remove({}, 0) == nil)
fails("position out of bounds", table.insert, list, 0, "x")
fails("position out of bounds", table.insert, list, 5, "x")
fails("position out of bounds", table.remove, list, 5)
fails("wrong number of arguments", table.insert, list)
fails("table expected, got nil", table.insert, nil, 1)

assert(text(table.move({ 1, 2, 3 }, 1, 3, 2)) == "1 1 2 3")
assert(text(table.move({ 1, 2, 3 }, 2, 3, 1)) == "2 3 3")
assert(text(table.move({ 1, 2, 3 }, 2, 3, 2, { 9 })) == "9 2 3")
assert(#table.move({}, 1, 1, 2, { 1, 2 }) == 1)
fails("destination wrap around", table.move, {}, 1, 2, math.maxinteger)
fails("too many elements", table.move, {}, 0, math.maxinteger, 0)
fails("too many elements", table.move, {}, 1, 1 << 40, 1)

assert(table.concat({ 1, 2.5, "x", math.mininteger }, ",") == "1,2.5,x,-9223372036854775808")
assert(table.concat({ 1, 2, 3 }, "", 3, 2) == "" and table.concat({ 1, 2, 3 }, 0, 2) == "203")
assert(table.concat({ [math.maxinteger] = "z" }, ",", math.maxinteger, math.maxinteger) == "z")
fails("invalid value (nil) at index 2", table.concat, { 1 }, "", 1, math.maxinteger)

local packed = table.pack(1, nil, 3, nil)
assert(packed.n == 4 and packed[1] == 1 and packed[3] == 3 and table.pack().n == 0)
assert(select("#", table.unpack(packed, 1, packed.n)) == 4 and select("#", table.unpack({})) == 0)
fails("too many results", table.unpack, {}, math.mininteger, math.maxinteger)

-- Each read makes a new string, which only the library holds while it calls the next metamethod.
local behind = {}
local proxy = setmetatable({}, {
  __len = function() return #behind end,
  __index = function(_, place) return behind[place] and "<" .. behind[place] end,
  __newindex = function(_, place, item) behind[place] = item and item:gsub("<", "") end,
})
for _, item in ipairs({ "q", "z", "a", "m" }) do table.insert(proxy, 1, item) end
table.sort(proxy)
assert(text(proxy) == "<a <m <q <z" and table.remove(proxy, 2) == "<m")
assert(text({ table.unpack(proxy) }) == "<a <q <z")

local function lying(length) return setmetatable({}, { __len = function() return length end }) end
fails("too many elements", table.insert, lying(1 << 50), 1, "x")
fails("too many elements", table.remove, lying(1 << 50), 1)
fails("array too big", table.sort, lying(1 << 50))
fails("object length is not an integer", table.insert, lying(1.5), 1)
fails("position out of bounds", table.insert, lying(-5), 1, "x")
