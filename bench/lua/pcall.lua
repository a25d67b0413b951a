-- Protected calls: most return, and some raise a table or a string from two calls down.
local function validate(amount)
  if amount % 10 == 0 then error({ code = amount % 7 }) end
  if amount % 25 == 1 then error("refused", 0) end
  return amount % 100
end
local function charge(amount) return validate(amount) + 1 end
local function measure(message) return type(message) == "table" and message.code or #message end
local total, failures = 0, 0
for i = 1, 1500000 do
  local ok, result = pcall(charge, i)
  if not ok then failures, result = failures + 1, measure(result) end
  local _, handled = xpcall(charge, measure, i + 3)
  total = total + result + handled
end
print(total, failures)
