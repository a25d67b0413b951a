local encode, decode = json.encode_canonical, json.decode_strict

assert(encode({ b = { 1, 2.5, json.null }, aa = true, [""] = {}, ["é"] = false })
  == '{"":{},"aa":true,"b":[1,2.5,null],"é":false}')
assert(encode('"\\\n\1\127/') == '"\\"\\\\\\n\\u0001\127/"')
assert(encode({ [2] = "b", [1] = "a" }) == '["a","b"]')
local shared = { 1 }
assert(encode({ shared, shared }) == "[[1],[1]]")

fails("value is nil", encode, nil)
fails('value.a["b c"][2] is a function', encode, { a = { ["b c"] = { 1, print } }, z = print })
fails("value[1] has a metatable", encode, { setmetatable({}, {}) })
fails("value has the key [3]", encode, { 1, [3] = 1, [7] = 1 })
fails("value has the key [true]", encode, { [true] = 1, a = 1 })
fails("keys must be all strings, or 1..n", encode, { 1, a = 1 })
fails("value.a is text that is not UTF-8", encode, { a = "\xff" })
fails("has a name that is not in NFC", encode, { ["e\u{301}"] = 1 })
local cycle = { inner = {} }
cycle.inner.outer = cycle
fails("value.inner.outer is a table that holds itself", encode, cycle)

local deep = {}
for _ = 2, 64 do deep = { deep } end
assert(encode(decode(encode(deep))) == encode(deep))
fails("nested more than 64 deep", encode, { deep })
fails("cannot decode JSON", decode, ("["):rep(65) .. ("]"):rep(65))

local value = decode(' {"n": [9007199254740993, 0.25, 1e2, null], "s": "e\\u0301", "e": []} ')
assert(encode(value) == '{"e":{},"n":[9007199254740993,0.25,100,null],"s":"é"}')
assert(value.n[4] == json.null and #value.n == 4 and decode("false") == false)
for _, text in ipairs({ '[{"a": 1, "a": 2}]', "[1,]", "1 2", "" }) do
  fails("cannot decode JSON", decode, text)
end
