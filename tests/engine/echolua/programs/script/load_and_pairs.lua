local function refusal(...)
  local chunk, message = load(...)
  assert(chunk == nil)
  return message
end

assert(load("return x, ...", "=name", "t", { x = 1 })(2) == 1)
assert(load("return _ENV")() == _G and load("return _ENV", nil, nil, nil)() == nil)
assert(load(("return 6 * 7"):gmatch("."))() == 42)
assert(refusal("\nx = = 1", "@file.lua") == "unexpected symbol near '='")
assert(refusal("\27Lua"):find("binary chunk") and refusal("", "", "b"):find("text chunk"))
assert(refusal(function() return {} end) == "reader function must return a string")
local thrown = {}
assert(refusal(function() error(thrown) end) == thrown)
local spaces = (" "):rep(100000)
assert(refusal(function() return spaces end))
local function nested() return assert(load(nested)) end
assert(refusal(nested):find("stack overflow"))

assert(next({}) == nil and pairs({}) == next and next({ 5, 6 }, 1.0) == 2)
fails("invalid key to 'next'", next, {}, "absent")
for _, count in ipairs({ 0, 4 }) do
  local object = setmetatable({}, { __pairs = function()
    return table.unpack({ coroutine.yield(), 2, 3, 4 }, 1, count)
  end })
  local step = coroutine.wrap(function() return table.pack(pairs(object)) end)
  step()
  local results = step(1)
  assert(results.n == 3 and results[3] == (count == 4 and 3 or nil))
end

assert(collectgarbage() == 0 and collectgarbage("count") == 0 and collectgarbage("step") == true)
assert(collectgarbage("stop") == 0 and not collectgarbage("isrunning"))
assert(collectgarbage("generational") == "incremental")
assert(collectgarbage("setpause", 100) == 200 and collectgarbage("setpause") == 100)
fails("invalid option 'all'", collectgarbage, "all")
