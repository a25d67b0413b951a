-- What the files of Lua's suite need around them. The test puts this after the file, which it has
-- made the function `suite`, so that line numbers stay the file's own. `bwcoercion` is the suite's
-- module of that name.

package = {
  preload = { bwcoercion = bwcoercion },
  loaded = {
    _G = _G, coroutine = coroutine, math = math, string = string, table = table, utf8 = utf8,
  },
}
local loaded, preload = package.loaded, package.preload
loaded.package = package

function require(name)
  if loaded[name] == nil then loaded[name] = preload[name](name) or true end
  return loaded[name]
end

local assert, print, count = assert, print, 0

function _G.assert(...)
  count = count + 1
  return assert(...)
end

suite()
print("assertions: " .. count)
