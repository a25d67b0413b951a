local nan = 0 / 0
assert(math.abs(math.mininteger) == math.mininteger and math.type(math.abs(-0.0)) == "float")
assert(math.fmod(math.mininteger, -1) == 0 and math.fmod(-7.5, 2) == -1.5)
assert(math.log(8, 2) == 3 and math.log(1000, 10) == 3 and math.log(math.exp(2)) == 2)
assert(math.deg(math.atan(1)) == 45 and math.cos(math.rad(180)) == -1)
assert(table.concat({ math.modf(-math.huge) }, " ") == "-inf 0.0")
assert(table.concat({ math.modf(-3.5) }, " ") == "-3 -0.5")

-- It starts from a fixed seed, and gives what stock Lua does after the same one.
local first = math.random(0)
math.randomseed(0)
assert(math.random(0) == first)
math.randomseed(42)
assert(table.concat({ math.random(100), math.random(-5, 5), math.random(0) }, " ")
  == "50 0 -7059243630996204619")
fails("interval is empty", math.random, -1)

-- NaN follows every other number.
local sorted = dsort({ nan, "a", math.huge, nan, -1e300, 1 })
assert(table.concat(sorted, " ") == "-1e+300 1 inf nan nan a")
assert(table.concat(dvalues({ [1e300] = 4, [-1e300] = 1, [0.5] = 3, [0] = 2, [math.huge] = 5 }))
  == "12345")
assert(table.concat(dvalues({ [{}] = 1, [{}] = 2, [{}] = 3 })) == "123")
assert(table.sum({ b = 1e100, c = -1e100, a = 1 }) == 0 and table.sum({ math.maxinteger, 1 }) < 0)
fails("key of a group expected at t[1][1], got NaN", table.group, { { nan } }, 1)
fails("value[1] is not a finite number", json.encode_canonical, { math.huge })
