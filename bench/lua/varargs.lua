-- Passing, selecting, packing and unpacking variable arguments.
local unpack = table.unpack or rawget(_G, "unpack") -- LuaJIT has only the global.
local function sum(...)
  local total = 0
  for i = 1, select("#", ...) do total = total + select(i, ...) end
  return total
end
local function largest(...)
  local all, most = { ... }, 0
  for i = 1, #all do
    if all[i] > most then most = all[i] end
  end
  return most
end
local function prefixed(first, ...) return first % 13, first, ... end
local row, total = { 3, 1, 4, 1, 5 }, 0
for i = 1, 500000 do
  total = total + sum(prefixed(i, unpack(row))) + largest(prefixed(i % 10, unpack(row, 2, 4)))
end
print(total)
