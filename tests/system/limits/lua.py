"""EchoLua's compiler, files and machine."""

from pathlib import Path

import cbor2

from limits.calls import fitted
from limits.folds import fold
from limits.lab import repeated
from limits.table import case, file_case


def run(lab, source, *flags, **options):
    return lab.run("lua", "run", *flags, lab.write("a.lua", source), **options)


def script(lab, source, *flags, **options):
    return run(lab, source, *flags, "--profile", "script", **options)


def with_constants(lab, constants):
    if not Path("empty.elc").exists():
        assert lab.run("lua", "compile", lab.write("empty.lua", ""), "-o", "empty.elc").accepted
    module = cbor2.loads(Path("empty.elc").read_bytes())
    module[3] = constants
    return cbor2.dumps(module)


@file_case("Lua", "A source")
def source_size(lab, size):
    return lab.run("lua", "run", lab.padded("a.lua", "return", size))


@case("Lua", "A source", far=(16_000_000, 100 << 20))
def elc_size(lab, size):
    elc = fitted(lambda padding: with_constants(lab, [b"x" * padding]), len, size)
    return lab.run("lua", "run", lab.write("a.elc", elc))


@case("Lua", "Instructions", slack=8, far=(690_000,))
def instructions(lab, count):
    return script(lab, "local a = #{...} " + "a=-a " * count + "return a")


@case("Lua", "Instructions", far=(4_000_000,))
def constants(lab, count):
    listed = list(range(count)) if count <= lab.limit + 1 else [0] * count
    return lab.run("lua", "run", lab.write("a.elc", with_constants(lab, listed)))


@case("Lua", "Names, values", slack=8, far=(4_190_000,))
def expressions(lab, count):
    return run(lab, "return 0" + "+1" * (count // 2))


@case("Lua", "A function")
def locals_(lab, count):
    return run(lab, repeated("local a# = #", count))


@case("Lua", "A function", 1, slack=2)
def registers(lab, count):
    return run(lab, f"select({repeated('1', count, ',')})")


@case("Lua", "A function", 2, far=(10_000,))
def upvalues(lab, count):
    names = [f"v{i}" for i in range(count)]
    groups = [names[i:i + 150] for i in range(0, count, 150)]
    return run(lab, "".join(f"local {','.join(group)} return function() " for group in groups)
               + " ".join(f"{name} = 1" for name in names) + " end" * len(groups))


NESTS = {"blocks": ("", "do ", "", " end"), "brackets": ("return ", "(", "1", ")"),
         "tables": ("return ", "{", "", "}"), "minus": ("return ", "- ", "1", ""),
         "powers": ("return ", "1^", "1", "")}


@case("Lua", "Nested blocks", slack=2, far=(100_000,), each=NESTS)
def nesting(lab, depth, kind):
    start, opening, middle, closing = NESTS[kind]
    return run(lab, start + opening * depth + middle + closing * depth)


@case("Lua", "Nested blocks", far=(100_000,))
def targets(lab, count):
    return run(lab, f"local a {repeated('a', count, ',')} = 1")


@case("Lua", "Calls in progress", slack=2)
def calls(lab, depth):
    return run(lab, f"local function f(n) if n > 1 then f(n - 1) end end f({depth})")


@case("Lua", "Nested callbacks", far=(100_000,))
def callbacks(lab, depth):
    return run(lab, f"""
        local function f(n) if n > 0 then string.gsub("a", ".", function() f(n - 1) end) end end
        f({depth})""")


@case("Lua", "Nested callbacks", far=(100_000,))
def coroutines(lab, depth):
    return script(lab, f"""
        local function f(n) if n > 0 then coroutine.wrap(f)(n - 1) end end
        f({depth})""")


USES = {"__index": "return t.x", "__newindex": "t.x = 1", "__call": "t()"}


@case("Lua", "A chain", slack=1, each=USES)
def chain(lab, length, event):
    return run(lab, f"""
        local t = function() end
        for _ = 1, {length} do t = setmetatable({{}}, {{{event} = t}}) end
        {USES[event]}""")


LISTS = {"unpack": "table.unpack({{}}, 1, {})", "byte": "string.byte(('x'):rep({}), 1, -1)",
         "codepoint": "utf8.codepoint(('x'):rep({}), 1, -1)"}


@case("Lua", "Arguments", each=LISTS)
def results(lab, count, function):
    return run(lab, f"select('#', {LISTS[function].format(count - 1)}, nil) "
               + LISTS[function].format(count))


@case("Lua", "Arguments", far=(1_999_000,))
def arguments(lab, count):
    return run(lab, f"""
        local function grow(n, ...) if n > 0 then return grow(n - 1, 1, ...) end end
        grow({count} - 999890 - 1, table.unpack({{}}, 1, 999890))""")


@case("Lua", "Captures")
def captures(lab, count):
    return run(lab, f"string.match('', ('()'):rep({count}))")


@case("Lua", "A string")
def string(lab, size):
    return script(lab, f"local s = ('x'):rep({size})", "--max-memory", 4096,
                  cap_mib=2 * (lab.limit >> 20) + 256)


@case("Lua", "Nesting in JSON", far=(100_000,), each=["encode", "decode", "state"])
def json_nesting(lab, depth, use):
    nested = f"local t = {{}} for _ = 2, {depth} do t = {{t}} end"
    if use == "state":
        return lab.run("fold", "run", fold(lab, f"{nested} return t"), "a=1", "--fuel", 10 ** 7)
    return script(lab, f"{nested} json.encode_canonical(t)" if use == "encode"
                  else f"json.decode_strict(('['):rep({depth}) .. (']'):rep({depth}))")


@case("Lua", "Fuel", slack=40_000_000)
def fuel(lab, amount):
    # Spaces cost 16 each, and are the quickest way to burn it.
    return run(lab, f"""
        local text = (' '):rep(625000) .. '1'
        for _ = 1, {amount // 10_000_000} do json.decode_strict(text) end""")


@case("Lua", "Memory", slack=128 << 20, far=())
def memory(lab, size):
    return script(lab, f"""
        local kept, piece = {{}}, ('x'):rep(1 << 24)
        for i = 2, {size >> 24} do kept[i] = piece .. i end""", cap_mib=(lab.limit >> 20) + 256)
