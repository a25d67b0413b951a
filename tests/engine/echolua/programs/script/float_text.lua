local format = string.format
assert(format("%.3e|%G|%g|%#g|%#.0e", 12345.678, 1e-10, 100000, 1.5, 2) ==
  "1.235e+04|1E-10|100000|1.50000|2.e+00")
assert(format("%a|%.1a|%010A|%a", 0.75, 1.97, 1, 5e-324) ==
  "0x1.8p-1|0x2.0p+0|0X00001P+0|0x0.0000000000001p-1022")
assert(format("%05f|%+g|%.1f", 1 / 0, -1 / 0, -0.0) == "  inf|-inf|-0.0")
assert(format("%q %q %q", 0.5, -1 / 0, 0 / 0) == "0x1p-1 -1e9999 (0/0)")
assert(#format("%.99f", -1.7e308) == 410)

-- The sign of a NaN differs between processors.
assert(format("%f %f", 0 / 0, -(0 / 0)) == "nan nan")
assert(string.pack("df", 0 / 0, 0 / 0) == string.pack("df", -(0 / 0), -(0 / 0)))

assert(string.pack(">f", 1) == "\63\128\0\0")
assert(string.unpack("f", string.pack("f", 1e300)) == 1 / 0)
assert(tonumber("ffffffffffffffff", 16) == -1 and string.unpack("J", ("\255"):rep(8)) == -1)
assert(format("%u", -1) == "18446744073709551615")
