local most, least = math.maxinteger, math.mininteger

assert(("hello"):sub(least, most) == "hello" and ("hello"):sub(most, least) == "")
assert(("hello"):sub(-3, -2) == "ll" and string.sub(12345, 2, 3) == "23")
assert(select("#", ("abc"):byte(least, most)) == 3 and select("#", ("abc"):byte(0)) == 0)
fails("string slice too long", string.byte, ("x"):rep(1000000), 1, -1)
fails("value out of range", string.char, 65, 256)
assert(("aZ@[`{\233"):upper() == "AZ@[`{\233" and ("aZ@[`{\201"):lower() == "az@[`{\201")
assert(("ab\0"):reverse() == "\0ba" and rawget(string, "dump") == nil)

assert((""):rep(most) == "" and ("x"):rep(least) == "" and ("ab"):rep(1, "-") == "ab")
assert(("ab"):rep(5, "-") == "ab-ab-ab-ab-ab" and (""):rep(3, "-") == "--")
fails("resulting string too large", string.rep, "x", most)
fails("resulting string too large", string.rep, "", most, "x")
fails("resulting string too large", string.pack, "c2000000000", "")

assert("10" + 1 == 11 and "7" // "2" == 3 and -"2" == -2 and "1" / 4 == 0.25)
assert("x" + setmetatable({}, { __add = function(left) return left end }) == "x")
fails("attempt to mul a 'string' with a 'number'", function() return "x" * 2 end)
fails("bitwise operation on a string", function() return "1" | 2 end)
local turns = 0
for _ = "1", "3.5", "1" do turns = turns + 1 end
assert(turns == 3)

local format = string.format
assert(format("%5d|%-5d|%05d|%+.3d|% d|%.0d", 1, 2, -3, 4, 5, 0) == "    1|2    |-0003|+004| 5|")
assert(format("%#x %#X %#o %#o %x", 255, 255, 8, 0, -1) == "0xff 0XFF 010 0 ffffffffffffffff")
assert(format("%d %q", least, least) == "-9223372036854775808 0x8000000000000000")
assert(format("%5.2s|%-3c|%s|100%%", "abc", 65, {}) == "   ab|A  |table|100%")
assert(format("%q", '\r"\n\0001\\\127') == '"\\13\\"\\\n\\0001\\\\\\127"')
assert(format("%.2f %.0f %+08.1f %#.0f %f", 0.125, 2.5, -1.25, 3, 1) ==
  "0.12 2 -00001.2 3. 1.000000")
fails("an address would not be deterministic", format, "%p", {})
fails("invalid conversion '%' to 'format'", format, "%", 1)
fails("invalid conversion specification: '%100d'", format, "%100d", 1)
fails("no integer representation", format, "%d", 1.5)
fails("no value", format, "%s")

assert(string.pack("i2>I3<s1z", -2, 1, "ab", "c") == "\254\255\0\0\1\2abc\0")
assert(string.packsize("!bibljT") == 40 and string.packsize("!bXi16") == 8)
assert(string.unpack(">i16", string.pack(">i16", least)) == least)
fails("integer overflow", string.pack, "b", 128)
fails("data string too short", string.unpack, "s", string.pack("j", most))
fails("unfinished string", string.unpack, "z", "abc")
