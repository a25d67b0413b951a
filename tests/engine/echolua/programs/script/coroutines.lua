-- Yields from within metamethods, pcall, iterators and closing.

local function ask(...) return coroutine.yield(...) end
local odd = setmetatable({}, {
  __index = function(_, key) return ask("index") end, __add = function() return ask("add") end,
  __lt = function() return ask("lt") end, __concat = function() return ask("concat") end,
  __len = function() return ask("len") end, __close = function() ask("close") end,
})

local body = coroutine.wrap(function()
  local guard <close> = odd
  local ok, sum = pcall(function() return odd.x + (odd + 1) + #odd end)
  for value in ask, "iterate" do sum = sum + value break end
  for step = 0.5, 1, 0.5 do sum = sum + ask("float") * step end
  return "done", sum, odd < odd and "a" .. "b" .. odd .. "c" .. "d"
end)
local asked = { body() }
while asked[#asked] ~= "close" do asked[#asked + 1] = body(2) end
assert(table.concat(asked, " ") == "index add len iterate float float lt concat close")
local word, sum, joined = body()
assert(word == "done" and sum == 11 and joined == "ab2")
fails("dead coroutine", body)

local closed
local failing = coroutine.create(function()
  local guard <close> = setmetatable({}, { __close = function(_, cause) closed = cause end })
  error({ code = 7 })
end)
local ok, cause = coroutine.resume(failing)
assert(not ok and cause.code == 7 and closed == nil and coroutine.status(failing) == "dead")
assert(select(2, coroutine.close(failing)) == cause and closed == cause and coroutine.close(failing))

fails("outside a coroutine", coroutine.yield)
fails("C-call boundary", coroutine.wrap(function() table.sort({ 1, 2 }, ask) end))
fails("C-call boundary", table.sort, { 1, 2 }, function() return sys.now() end)
local function nest() return coroutine.wrap(nest)() end
fails("stack overflow", nest)
