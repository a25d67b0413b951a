-- Classes: method calls through metatables, inheritance, and an operator.
local Vector = {}
Vector.__index = Vector
local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector.__add(a, b) return vector((a.x + b.x) % 1000, (a.y + b.y) % 1000) end

local Shape = {}
Shape.__index = Shape
function Shape:move(by) self.at = self.at + by end
function Shape:weight() return self:area() + self.at.x - self.at.y end
local function class(area)
  local derived = setmetatable({ area = area }, Shape)
  derived.__index = derived
  return derived
end
local kinds = {
  class(function(self) return self.size * self.size end),
  class(function(self) return self.size * 3 end),
  class(function(self) return self.size * (self.size + 1) end),
}

local shapes = {}
for i = 1, 1000 do
  shapes[i] = setmetatable({ size = i % 17, at = vector(i, 2 * i) }, kinds[i % 3 + 1])
end
local total = 0
for round = 1, 1000 do
  local step = vector(round % 7, round % 11)
  for _, shape in ipairs(shapes) do
    shape:move(step)
    total = total + shape:weight()
  end
end
print(total)
