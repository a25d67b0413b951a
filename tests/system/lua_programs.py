"""Seeded random Lua programs that end, and print the same wherever Lua 5.4 is followed."""

import random

PRELUDE = """
local function id(...) return ... end
local function count(...) return select("#", ...) end
local function word(v)
  if math.type(v) == "float" then return v ~= v and "nan" or string.format("%a", v) end
  return (type(v) == "table" or type(v) == "function") and type(v) or tostring(v)
end
local function show(...)
  local words = {}
  for i = 1, count(...) do words[i] = word((select(i, ...))) end
  print(table.concat(words, " "))
end
local function noisy(v) show("saw", v) return v end
local function try(f, ...)
  local r = table.pack(pcall(f, ...))
  if r[1] or math.type(r[2]) then show(table.unpack(r, 1, r.n)) else show("failed") end
end
-- Debian's Lua 5.4.4 loses the result of `__concat`, or crashes, if its stack moves meanwhile.
local function make_room() table.unpack({}, 1, 2000) end
make_room()
local Box = {}
local function box(n) return setmetatable({ n = n }, Box) end
local function plain(v) return type(v) == "table" and v.n or v end
Box.__index = { plus = function(self, n) return self.n + n end }
Box.__add = function(a, b) return plain(a) + plain(b) end
Box.__sub = function(a, b) return plain(a) - plain(b) end
Box.__unm = function(a) return -a.n end
Box.__len = function(a) return a.n end
Box.__eq = function(a, b) return a.n == b.n end
Box.__lt = function(a, b) return plain(a) < plain(b) end
Box.__le = function(a, b) return plain(a) <= plain(b) end
Box.__concat = function(a, b) return plain(a) .. "|" .. plain(b) end
Box.__call = function(self, n, ...) return self.n * count(...) + n end
Box.__close = function(self, cause) show("close", self.n, cause ~= nil) end
"""

TEXTS = ['""', '"a"', '"key=12"', '"x y  z"', '"10"', '"Hello"', r'"\65\x42\n"', "[[a.b]]"]
PATTERNS = ['"%a+"', '"%d"', '"^.-="', '"[^a-k]*$"', '"(.)%1"', '"%f[%w]%w"', '"()."', '"%s*"']
EDGES = ["math.maxinteger", "math.mininteger", "0x7fffffff", "(1 << 53)", "-1", "0"]
FLOATS = ["0.5", "-0.0", "3.0", "1e308", "2^53", "(0/0)", "math.huge", "1e-3", "-7.25"]


class Generator:
    """For a fold, integers stay small and there are no floats, coroutines or `pairs`."""

    def __init__(self, seed, is_fold):
        self.random = random.Random(seed)
        self.is_fold = is_fold
        self.scope = []
        self.names = 0
        self.in_loop = False
        self.has_varargs = False

    def pick(self, *choices):
        choice = self.random.choice(choices)
        return choice() if callable(choice) else choice

    def fresh(self):
        self.names += 1
        return f"v{self.names}"

    def variable(self, kinds, otherwise=None):
        names = [name for name, kind in self.scope if kind in kinds.split()]
        return self.random.choice(names) if names else otherwise

    def small(self):
        return str(self.random.randint(-3, 9))

    def integer(self, depth=3):
        if depth == 0:
            return self.pick(lambda: f"({self.small()})", self.variable("int fixed", "1"),
                             self.variable("int fixed", "g"))

        def i():
            return self.integer(depth - 1)

        def wide():
            return i() if self.is_fold else self.pick(i, i, *EDGES)

        return self.pick(
            i, i,
            lambda: f"(({wide()} {self.pick('+', '-', '*')} {wide()}) % 1009)",
            lambda: f"({i()} {self.pick('+', '-', '&', '|', '~')} {i()})",
            lambda: f"({wide()} {self.pick('//', '%')} {self.pick('3', '-4', f'({i()} | 1)')})",
            lambda: f"(({i()} {self.pick('<<', '>>')} {self.pick(i, '2', '64')}) & 255)",
            lambda: f"({self.pick('- ', '~', '#box', '-box')}({i()}))",
            lambda: f"({self.condition(depth - 1)} and {i()} or {i()})",
            lambda: f"#{self.pick(lambda: self.text(depth - 1), self.variable('list', '{}'))}",
            lambda: f"({self.variable('list', '({})')}[{self.pick(i, '1', '2')}] or {i()})",
            lambda: f"({self.variable('map', '({})')}{self.key(depth - 1)} or {i()})",
            lambda: f"{self.pick('id', 'noisy', 'math.abs')}({i()})",
            lambda: f"count({self.values(depth - 1)})",
            lambda: f"math.{self.pick('min', 'max')}({i()}, {i()})",
            lambda: f"({self.variable('function', 'id')}({i()}, {i()}) % 1009)",
            lambda: f"(box({i()}) {self.pick('+', '-')} {i()})",
            lambda: f"box({i()}){self.pick(':plus', '')}({i()}, 1)",
            lambda: f"('{self.small()}' + {i()})")

    def real(self, depth=2):
        if depth == 0:
            return self.pick(*FLOATS, *EDGES[:2], self.variable("real", "1.5"), self.integer(0))
        left, right = self.real(depth - 1), self.real(depth - 1)
        operator = self.pick("+", "-", "*", "/", "//", "%")
        return f"(({left}) {operator} (({right}){' + 0.0' if operator in '//%' else ''}))"

    def key(self, depth):
        return self.pick(".x", ".y", lambda: f"[{self.integer(depth)} % 5]",
                         lambda: f"[{self.text(0)}]")

    def text(self, depth=2):
        if depth == 0:
            return self.pick(lambda: f"({self.pick(*TEXTS)})", self.variable("text", '("b")'))

        def s():
            return self.text(depth - 1)

        def i():
            return self.integer(depth - 1)

        return self.pick(
            s, lambda: f"({s()} .. {i()} .. {s()}):sub({self.small()}, 12)",
            lambda: f"({s()} .. box({i()}) .. {i()}):sub(-12)",
            lambda: f"{s()}:{self.pick('upper()', 'reverse()', 'rep(2, 0):sub(1, 9)')}",
            lambda: f"({s()}:gsub({self.pick(*PATTERNS)}, '<%0>', 2))",
            lambda: f"tostring(({s()}:{self.pick('match', 'find')}({self.pick(*PATTERNS)})))",
            lambda: f"('%5d|%-4.2s|%x'):format({i()}, {s()}, {i()})",
            lambda: f"table.concat({self.variable('list', '{}')}, ','):sub(1, 20)")

    def condition(self, depth=2):
        if depth == 0:
            return self.pick("true", "false", "nil", self.variable("any", "true"))
        relation = self.pick("<", "<=", ">", ">=", "==", "~=")
        operand = self.random.choice([self.integer, self.integer, self.text, self.boxed]
                                     + ([] if self.is_fold else [self.real]))
        return self.pick(
            lambda: f"({operand(depth - 1)} {relation} {operand(depth - 1)})",
            lambda: f"({operand(depth - 1)} {relation} {operand(0)})",
            lambda: f"(not {self.condition(depth - 1)})",
            lambda: f"({self.anything(depth - 1)} {self.pick('and', 'or', '==')} "
                    f"{self.condition(depth - 1)})")

    def boxed(self, depth):
        return f"box({self.integer(depth)})"

    def anything(self, depth=2):
        return self.random.choice([self.integer, self.text, self.condition])(depth)

    def values(self, depth=2):
        some = [self.anything(depth) for _ in range(self.random.randint(0, 3))]
        return ", ".join(some + [self.pick(
            "id()", "id(1, nil)", "(id(1, 2))", "..." if self.has_varargs else "nil",
            f"table.unpack({self.variable('list', '{}')}, 1, 2)")])

    def block(self, depth, *declared, **flags):
        saved = len(self.scope), self.in_loop, self.has_varargs
        self.scope += declared
        vars(self).update(flags)
        lines = [self.statement(depth) for _ in range(self.random.randint(1, 2 + 2 * depth))]
        shown = [name for name, _ in self.scope[saved[0]:]]
        del self.scope[saved[0]:]
        _, self.in_loop, self.has_varargs = saved
        return ";\n".join(lines + [f"show({', '.join(shown)})"]) + "\n"

    def function(self, depth):
        a, b = self.fresh(), self.fresh()
        inner = self.block(depth, (a, "int"), (b, "fixed"), in_loop=False, has_varargs=True)
        return f"({a}, {b}, ...)\n{inner}return {self.pick(a, f'id({a}, ...)', f'{b}, ...')} end"

    def declare(self, kind, value, attribute=""):
        name = self.fresh()
        self.scope.append((name, kind))
        return f"local {name}{attribute} = {value}"

    def simple(self):
        def target():
            return self.pick(self.variable("int", "g"), "g",
                             lambda: self.variable("map", "({})") + self.key(0))

        a_list = self.variable("list", "({})")
        return self.pick(
            lambda: self.declare("int", self.integer()),
            lambda: self.declare("fixed", self.integer(1), " <const>"),
            lambda: self.declare("text", self.text()),
            lambda: self.declare("any", self.values()),
            lambda: self.declare("box", self.boxed(1), " <close>"),
            lambda: self.declare("int", "5") if self.is_fold else self.declare("real", self.real()),
            lambda: self.declare("list", f"{{ {self.integer(1)}, id({self.integer(1)}, 4) }}"),
            lambda: self.declare("map", f"{{ x = {self.integer(1)}, [{self.small()}] = 2 }}"),
            lambda: f"{target()} = {self.integer()} % 1009",
            lambda: "{}, {} = {} % 99, {} % 99".format(
                self.variable("int", "g"), self.variable("map", "({})") + self.key(0),
                self.integer(1), self.integer(0)),
            lambda: f"{self.variable('map', '({})')}{self.key(1)} = nil",
            lambda: f"{self.variable('text', 'h')} = {self.text()}",
            lambda: f"if #{a_list} < 6 then table.insert({a_list}, 1, {self.integer(1)} % 99) end",
            lambda: f"show(table.remove({a_list}))",
            lambda: f"table.sort({a_list})",
            lambda: f"show({self.values()})",
            lambda: f"if {self.condition()} then break end" if self.in_loop else "do end")

    def statement(self, depth):
        if depth == 0 or self.random.random() < 0.6:
            return self.simple()
        name, other = self.fresh(), self.fresh()

        def loop(*declared):
            return self.block(depth - 1, *declared, in_loop=True)

        def named_function():
            body = self.function(depth - 1)
            # Only shallow functions are called from expressions, which bounds the run.
            self.scope.append((name, "function" if depth == 1 else "large"))
            return f"local function {name}{body};\nshow({name}(1, 2, {self.values(1)}))"

        def coroutine():
            body = self.block(depth - 1, in_loop=False, has_varargs=True)
            return (f"for {name} in coroutine.wrap(function(...) make_room() for i = 1, 2 do\n"
                    f"{body}pcall(coroutine.yield, i) end end) do show({name}) end")

        return self.pick(
            lambda: f"if {self.condition()} then\n{self.block(depth - 1)}elseif "
                    f"{self.condition()} then\n{self.block(depth - 1)}else\n{self.block(0)}end",
            lambda: f"for {name} = {self.integer(1)} % 3, {self.integer(1)} % 3, "
                    f"{self.pick('1', '-1', '2')} do\n{loop((name, 'int'))}end",
            lambda: f"for {name}, {other} in ipairs({{ 4, {self.integer(1)} }}) do\n"
                    f"{loop((name, 'int'), (other, 'int'))}end",
            lambda: f"local {name} = 0 while {name} < 2 do {name} = {name} + 1;\n{loop()}end",
            lambda: f"local {name} = 0 repeat local {other} = {name} {name} = {name} + 1;\n"
                    f"{loop((other, 'fixed'))}until {other} >= 1",
            lambda: f"do if {self.condition()} then goto {name} end;\n"
                    f"{self.block(depth - 1)}::{name}:: end",
            lambda: f"local {name} = {{}} for {other} = 1, 2 do {name}[{other}] = function() "
                    f"{other} = {other} * 3 return {other} end end "
                    f"show({name}[1](), {name}[2](), {name}[1]())",
            lambda: f"try(function()\n{self.block(depth - 1, in_loop=False, has_varargs=False)}"
                    f"{self.pick('error(7)', 'return 1 // 0', 'return #5', 'return 1 < {}')} end)",
            named_function, named_function if self.is_fold else coroutine)


def generate(first_seed, count, is_fold):
    """One chunk that runs `count` programs, each announced by its seed."""
    parts = [PRELUDE]
    for seed in range(first_seed, first_seed + count):
        body = Generator(seed, is_fold).block(3)
        parts.append(f"g = 0 print('seed {seed}') try(function()\n{body}end)\n")
    return "".join(parts)
