local rising = { json.null, false, true, math.mininteger, -0.5, 0, 1.5, 2, "", "1", "a", {}, print }
for i, a in ipairs(rising) do
  assert(genlt(nil, a) and not genlt(a, nil))
  for j, b in ipairs(rising) do assert(genlt(a, b) == (i < j)) end
end
assert(not genlt({}, {}) and not genlt(print, function() end) and not genlt(nil, nil))

local generator = rng("ordering")
for _ = 1, 5 do
  local places = {}
  for _, place in ipairs(generator:shuffle({ 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13 })) do
    places[rising[place]] = place
  end
  local keys, values = dkeys(places), table.dvalues(places)
  local shuffled = dsort(generator:shuffle({ table.unpack(rising) }))
  for place, key in ipairs(rising) do
    assert(keys[place] == key and values[place] == place and shuffled[place] == key)
  end
end

-- Keys that share a start, and that differ only in a zero byte or after many others.
local names = { "id", "id\0", "id-00000000a", "id-00000000b", "id-1", "id\xff" }
local named = {}
for place = #names, 1, -1 do named[names[place]] = place end
assert(table.concat(dvalues(named)) == "123456")
assert(table.concat(dvalues({ [3] = "c", [1] = "a", [2] = "b" })) == "abc")

local changing, seen = { "x", a = 1, b = 2, c = 3 }, ""
for key, value in table.sortedpairs(changing) do
  seen = seen .. key .. value
  changing.b, changing.c, changing.d = nil, 9, 4
end
assert(seen == "1xa1c9")
assert(dpairs({})() == nil and #dkeys({}) == 0 and table.dpairs == dpairs)
assert(table.concat(dsort({ 1, 3, 2 }, function(a, b) return a > b end)) == "321")
fails("table expected", dpairs, "text")
