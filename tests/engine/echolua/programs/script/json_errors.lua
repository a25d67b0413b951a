local decode = json.decode_strict

fails("nest 64 deep", decode, ("["):rep(65))
fails('the key "a" appears twice', decode, '[{"a": 1, "a": 2}]')
fails("line 2, column 4", decode, "[1,\n 2,]")
fails("more follows", decode, "1 2")
fails("ends too early", decode, "")
