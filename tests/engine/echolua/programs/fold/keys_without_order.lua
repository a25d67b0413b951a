local by_tables = { [{}] = 1, [{}] = 2, [print] = 3, [type] = 4 }
for _, visit in ipairs({ dpairs, dkeys, dvalues }) do
  fails("keys that are tables have no order", visit, by_tables)
end
fails("keys that are functions have no order", dkeys, { [print] = 1, [function() end] = 2 })
fails("have no order", table.topk, by_tables, 1)
fails("have no order", table.group, by_tables, tostring)
assert(table.sum(by_tables) == 10)
