local encode = json.encode_canonical
local accounts = {
  dee = { total = 7, team = "red" },
  ann = { total = 7, team = "blue" },
  cy = { total = -2.5, team = "red" },
  bo = { total = 9, team = "red" },
}
local function red_total(account) return account.team == "red" and account.total or nil end

assert(table.sum({}) == 0 and table.sum({ 1, 2, x = 4 }) == 7)
assert(table.sum(accounts, "total") == 20.5 and table.sum(accounts, red_total) == 13.5)
assert(table.sum({ { 1, 10 }, { 2, 20 } }, 2) == 30)
assert(table.sum(accounts, function(_, name) return #name end) == 10)
fails("number expected at t.b, got string", table.sum, { z = true, b = "1", a = 1 })
fails("number expected at t.ann.totl, got nil", table.sum, accounts, "totl")
fails("table expected at t[2], got number", table.sum, { { n = 1 }, 2 }, "n")
fails("from the function for t[1], got boolean", table.sum, { 1 }, function() return false end)

local teams = table.group(accounts, "team")
assert(#teams.blue == 1 and #teams.red == 3)
assert(teams.red[1] == accounts.bo and teams.red[2] == accounts.cy and teams.red[3] == accounts.dee)
local function parity(n) return n < 5 and (n % 2 == 0 and "even" or "odd") or nil end
assert(encode(table.group({ 3, 4, 1, 2, 5 }, parity)) == '{"even":[4,2],"odd":[3,1]}')
fails("key of a group expected at t.ann.club, got nil", table.group, accounts, "club")
fails("field name or function expected", table.group, accounts)

assert(encode(table.topk(accounts, 2, "total"))
  == '[{"key":"bo","value":9},{"key":"ann","value":7}]')
assert(#table.topk(accounts, math.maxinteger, red_total) == 3 and #table.topk({ 1 }, 0) == 0)
fails("the count is negative", table.topk, {}, -1)
fails("number expected at t.ann, got table", table.topk, accounts, 1)

local generator, scores, places = rng(5), {}, {}
for place = 1, 60 do scores[place], places[place] = generator:integer(0, 9), place end
table.sort(places, function(a, b) return scores[a] > scores[b] end)
for k = 1, 61, 12 do
  local top = table.topk(scores, k)
  assert(#top == math.min(k, 60))
  for rank, row in ipairs(top) do
    assert(row.key == places[rank] and row.value == scores[row.key])
  end
end

-- A function that empties the table still sees every row that it had.
local rows = { a = { 1 }, b = { 2 }, c = { 4 } }
assert(table.sum(rows, function(row)
  rows.a, rows.b, rows.c = nil, nil, nil
  return row[1]
end) == 7)
