local max, min = math.maxinteger, math.mininteger
assert(table.concat(dkeys(math), " ")
  == "abs ceil floor fmod max maxinteger min mininteger modf sqrt tointeger type ult")

assert(math.abs(-2.5) == 2.5 and math.abs(-max) == max)
fails("overflow", math.abs, min)
assert(math.floor(-2.5) == -3 and math.ceil(-2.5) == -2 and math.ceil(max) == max)
assert(math.fmod(-7, 2) == -1 and math.fmod(7.5, -2) == 1.5 and math.fmod(min, -1) == 0)
assert(math.fmod(max, 0.75) == 0.25)
fails("zero", math.fmod, 1, 0)
assert(table.concat({ math.modf(-2.25) }, " ") == "-2 -0.25")
assert(table.concat({ math.modf(max) }, " ") == "9223372036854775807 0")
assert(math.sqrt(6.25) == 2.5 and math.sqrt(1 << 62) == 1 << 31)
fails("negative", math.sqrt, -1)
assert(math.max(1, 2.5, 2) == 2.5 and math.min(max, -0.5, 0) == -0.5)
fails("value expected", math.max)
assert(math.type(4 / 2) == "integer" and math.type(1 / 2) == "fraction" and math.type("1") == nil)
assert(math.tointeger("8") == 8 and math.tointeger(0.5) == nil and math.ult(max, min))

-- A sum is exact on the way, so the order of its terms cannot matter.
assert(table.sum({ max, max, 0.5, min, min }) == -1.5)
fails("integer overflow", table.sum, { max, 1 })
fails("fraction overflow", table.sum, { 1 << 40, 0.5 })
assert(json.encode_canonical(json.decode_strict("[0.1,1e300]")) == '[0.1,"1e300"]')
