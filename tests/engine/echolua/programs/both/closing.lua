-- To-be-closed variables, and what may not be in a metatable.

local log = {}
local function closer(name)
  return setmetatable({}, { __close = function(_, cause) log[#log + 1] = name .. ":" .. tostring(cause) end })
end
local function flush() local text = table.concat(log, " ") log = {} return text end

local function open_list(...)
  local a <close> = closer("a")
  local b <close> = nil
  for _ in ipairs({ 1 }) do
    local c <close> = closer("c")
    return ...
  end
end
assert(select("#", open_list(1, nil, nil)) == 3 and flush() == "c:nil a:nil")

local ok, cause = xpcall(function()
  local a <close> = closer("a")
  local b <close> = setmetatable({}, { __close = function(_, first) error(first .. " again") end })
  error("boom")
end, function(message) return "<" .. message .. ">" end)
assert(not ok and cause == "<<boom> again>" and flush() == "a:<<boom> again>")
assert(select(2, xpcall(error, error)) == "error in error handling")
fails("non-closable", function() local x <close> = 1 end)

for _, name in ipairs({ "gc", "mode" }) do
  fails("__" .. name, setmetatable, {}, { ["__" .. name] = "k" })
  local metatable = {}
  setmetatable({}, metatable)
  fails("__" .. name, function() metatable["__" .. name] = "k" end)
  fails("__" .. name, rawset, metatable, "__" .. name, "k")
end

-- A metamethod that is added later is seen.
local metatable = {}
local object = setmetatable({}, metatable)
assert(object.x == nil and #object == 0)
metatable.__index = function() return 1 end
metatable.__len = function() return 2 end
assert(object.x == 1 and #object == 2)
