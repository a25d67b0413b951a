-- heavy
-- Depth, tail calls and lists of values.

local function depth(n) if n == 0 then return 0 end return 1 + depth(n - 1) end
assert(depth(190000) == 190000)
fails("stack overflow", depth, 200000)

local function guarded(n) if n == 0 then return 0 end return 1 + select(2, pcall(guarded, n - 1)) end
assert(guarded(90000) == 90000)

local chain = setmetatable({}, { __index = function(t, n) return n == 0 and 0 or t[n - 1] + 1 end })
assert(chain[150000] == 150000)

local function through_library() return (("x"):gsub(".", through_library)) end
fails("stack overflow", through_library)

local function spin(n, ...) if n == 0 then return ... end return spin(n - 1, ...) end
assert(select("#", spin(1000000, nil, 2, nil)) == 3)
local callable = setmetatable({}, { __call = function(self, n) if n == 0 then return "end" end return self(n - 1) end })
assert(callable(500000) == "end")

local looped = {}
setmetatable(looped, { __index = looped, __newindex = looped, __call = looped })
fails("chain too long", function() return looped.x end)
fails("chain too long", function() looped.x = 1 end)
fails("chain too long", looped)

local many = {}
for i = 1, 5000 do many[i] = pcall end
many[#many + 1] = type
assert(select("#", pcall(table.unpack(many))) == 5002)
