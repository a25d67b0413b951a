local function found(...) return table.concat({ ... }, ",") end

assert(found(("a.b"):find(".", 1, true)) == "2,2" and found(("ab"):find("", 3)) == "3,2")
assert(not ("ab"):find("", 4) and not ("ab"):match("", math.maxinteger))
local long = ("a"):rep(200)
assert(found((long .. "ab"):find(long .. "b")) == "2,202")
assert(found(("key = 12"):find("(%w+)%s*=%s*()(%d-)$")) == "1,8,key,7,12")
assert(found(("abcd"):match("((a)(b?)(x?))c")) == "ab,a,b,")
assert(("x(a(b)c)y"):match("%b()") == "(a(b)c)" and not ("(("):match("%b()"))
assert(("to be"):match("%f[%a]%a+%f[%z]") == "be" and ("abab"):match("^(.+)%1$") == "ab")
assert(("a-]^"):match("[]^-]+") == "-]^" and not ("\233\160"):find("[%a%s%p%c%g]"))

-- A fault is an error once a match reaches it.
assert(not ("a"):find("b["))
fails("missing ']'", string.find, "b", "b[")
fails("invalid capture index %2", string.find, "a", "(a)%2")
fails("unfinished capture", string.match, "a", "(a")
fails("too many captures", string.match, "", ("()"):rep(33))
assert(select("#", (""):match(("()"):rep(32))) == 32)
assert(#("a"):rep(5000):match(("a?"):rep(5000)) == 5000)

local words = {}
for word in ("^a ^b"):gmatch("^%a*", 2) do words[#words + 1] = word end
for word in ("x,,y"):gmatch("[^,]*") do words[#words + 1] = word end
assert(table.concat(words, "|") == "^b|x||y")

assert(found(("abc"):gsub("%w*", "-")) == "-,1" and found(("ab"):gsub("", "-")) == "-a-b-,3")
assert(found(("aaa"):gsub("^a", "b")) == "baa,1" and found(("aaa"):gsub("a", 7, 2)) == "77a,2")
assert(("ab"):gsub("()(.)", "%2%1%0%%") == "a1a%b2b%")
assert(("abc"):gsub(".", { a = 1, b = false }) == "1bc")
assert(("abcdef"):gsub(("(.)"):rep(6), function(...) return found(...) end) == "a,b,c,d,e,f")
assert(long:gsub(".", setmetatable({}, { __index = function(_, key) return key:upper() end })) ==
  long:upper())
fails("invalid replacement value (a table)", string.gsub, "a", ".", { a = {} })
fails("invalid use of '%'", string.gsub, "a", ".", "%")

local function forever(text) return text:gsub(".", forever) end
fails("stack overflow", forever, "a")
