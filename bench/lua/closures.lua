-- Making closures, sharing upvalues, and iterating through them.
local function counter(count)
  return function(by) count = count + by end, function() return count end
end
local function compose(f, g)
  return function(x) return f(g(x)) end
end
local function range(last)
  local at = 0
  return function()
    if at < last then
      at = at + 1
      return at
    end
  end
end
local total = 0
for i = 1, 300000 do
  local add, read = counter(i)
  local scale = compose(function(x) return x + i end, function(x) return x * 3 end)
  for n in range(8) do add(scale(n)) end
  total = (total + read()) % 1000000007
end
print(total)
