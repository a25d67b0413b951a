-- `#` follows from the contents alone, and loops are exact.

local dice = rng(5)
for _ = 1, 20 do
  local t, present = {}, {}
  for _ = 1, 60 do
    local key, keep = dice:integer(1, 14), dice:integer(1, 4) > 1
    t[key] = keep and key or nil
    present["k" .. key] = keep
    local length = 0
    while present["k" .. length + 1] do length = length + 1 end
    assert(#t == length)
    for each = 0, 15 do assert(t[each] == (present["k" .. each] and each or nil)) end
  end
end
assert(#{ 1, nil, 3 } == 1)

local function values(from, to, step)
  local seen = {}
  for value = from, to, step do seen[#seen + 1] = value end
  return table.concat(seen, " ")
end
assert(values(0, 1, 0.25) == "0 0.25 0.5 0.75 1")
assert(values(0.5, 2, 1) == "0.5 1.5")
assert(values(1, 2.5, 1) == "1 2")
assert(values(2, 0.5, -1) == "2 1")
assert(values(2147483646.5, 2147483647, 1) == "2147483646.5")
assert(values(math.maxinteger - 1, math.maxinteger, 1) == "9223372036854775806 9223372036854775807")
fails("step is zero", values, 1, 2, 0)
assert(not pcall(values, 2147483647, 3000000000, 0.5))

local t = {}
t[4 / 2] = "two"
assert(t[2] == "two" and 4 / 2 == 2 and 7 // 2 == 3 and -7 % 2 == 1)
local largest = math.maxinteger
fails("overflow", function() return largest + 1 end)
fails("overflow", function() return largest * largest end)
fails("overflow", function() return -(-largest - 1) end)
assert(largest <= 9223372036854775807 and 0.5 <= 1 and not (1.5 <= 1) and 1 <= 1.5)
