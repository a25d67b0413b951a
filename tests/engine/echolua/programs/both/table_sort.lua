local generator = rng(1)
for count = 0, 34 do
  local rows = {}
  for id = 1, count do rows[id] = { id = id, rank = generator:integer(1, 5) } end
  table.sort(rows, function(a, b) return a.rank < b.rank end)
  assert(#rows == count)
  for place = 2, count do
    local a, b = rows[place - 1], rows[place]
    assert(a.rank < b.rank or (a.rank == b.rank and a.id < b.id), "it is not stable")
  end
end

-- The sequence of comparisons belongs to the format.
local asked = {}
table.sort({ 3, 1, 5, 2, 4 }, function(a, b)
  asked[#asked + 1] = a .. b
  return a < b
end)
assert(table.concat(asked, " ") == "13 25 53 23 21 45 43 51")

local list = { "b", "a\0", "\xff", "a", "B" }
table.sort(list)
assert(table.concat(list, " ") == "B a a\0 b \xff")
fails("attempt to compare", table.sort, { 1, "x" })
fails("function expected", table.sort, { 1, 2 }, 3)

list = { 4, 3, 2, 1 }
fails("invalid order function for sorting", table.sort, list, function() return true end)
fails("no order", table.sort, list, function(a, b) return a ~= 1 and a < b or error("no order") end)
assert(table.concat(list) == "4321")

-- Whatever the order does or says, the same items come back.
local rows = {}
for id = 1, 20 do rows[id] = { id = id } end
table.sort(rows, function(a, b)
  for place = #rows, 1, -1 do rows[place] = nil end
  return a.id > b.id
end)
assert(#rows == 20 and rows[1].id == 20 and rows[20].id == 1)
pcall(table.sort, rows, function() return generator:integer(0, 1) == 1 end)
assert(#rows == 20 and table.sum(rows, "id") == 210)

local function nest() table.sort({ 1, 2 }, nest) end
fails("overflow", nest)
