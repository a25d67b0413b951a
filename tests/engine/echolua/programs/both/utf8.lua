local text = utf8.char(0x41, 0xe9, 0x20ac, 0x10348)
assert(text == "A\u{e9}\u{20ac}\u{10348}" and utf8.len(text) == 4 and utf8.len(text, -4) == 1)
assert(select(2, text:gsub(utf8.charpattern, "")) == 4)
assert(utf8.offset(text, -1) == 7 and utf8.offset(text, 0, 6) == 4 and utf8.offset(text, 5) == 11)
assert(not utf8.offset(text, math.maxinteger) and not utf8.offset(text, math.mininteger))

local seen = {}
for position, code in utf8.codes(text) do seen[#seen + 1] = ("%d:%x"):format(position, code) end
assert(table.concat(seen, " ") == "1:41 2:e9 4:20ac 7:10348")

for _, lax in ipairs({ 0xd800, 0x110000, 0x7fffffff }) do
  assert(not utf8.len(utf8.char(lax)) and utf8.codepoint(utf8.char(lax), 1, 1, true) == lax)
end
for _, invalid in ipairs({ "\x80", "\xc1\xbf", "\xe2\x82", "\xfe\x80\x80\x80\x80\x80\x80" }) do
  assert(select(2, utf8.len("a" .. invalid, 1, -1, true)) == 2)
  fails("invalid UTF-8 code", utf8.codepoint, invalid)
  fails("invalid UTF-8 code", function() for _ in utf8.codes("a" .. invalid) do end end)
end
fails("value out of range", utf8.char, 0x80000000)
fails("out of bounds", utf8.codepoint, text, math.mininteger)
fails("continuation byte", utf8.offset, text, 1, 3)
