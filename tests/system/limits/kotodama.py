"""The Kotodama compiler, and the IVM's loader."""

from pathlib import Path

from limits.lab import repeated
from limits.table import case, file_case


def compile_(lab, source):
    return lab.run("koto", "compile", "--no-lint", lab.write("a.ko", source))


@file_case("Kotodama", "A source")
def source_size(lab, size):
    return lab.run("koto", "compile", lab.padded("a.ko", "fn main() {}", size))


@case("Kotodama", "A source", 1, slack=2, far=(4_000_000,))
def tokens(lab, count):
    return compile_(lab, "fn main() { return 0" + "+1" * ((count - 9) // 2) + "; }")


@case("Kotodama", "A name", far=(4_000_000,))
def name(lab, size):
    return compile_(lab, f"fn main() {{ let {'a' * size} = 1; }}")


NESTS = {"brackets": ("return ", "(", "1", ")", ";"), "not": ("return ", "!", "true", "", ";"),
         "blocks": ("", "if a {", "", "}", "")}


@case("Kotodama", "Nested blocks", slack=3, far=(100_000,), each=NESTS)
def nesting(lab, depth, kind):
    start, opening, middle, closing, end = NESTS[kind]
    return compile_(lab, f"fn main(a: bool) {{ {start}{opening * depth}{middle}{closing * depth}"
                         f"{end} }}")


@case("Kotodama", "A tuple")
def fields(lab, count):
    return compile_(lab, f"struct S {{ {repeated('f#: int', count, ',')} }} fn main(s: S) {{}}")


@case("Kotodama", "A tuple", 1, far=(50_000,))
def type_depth(lab, depth):
    structs = [f"struct S{i} {{ a: S{i - 1} }}" for i in range(2, depth + 1)]
    return compile_(lab, f"fn main(s: S{depth}) {{}} struct S1 {{ a: int }} {' '.join(structs)}")


@case("Kotodama", "A function's")
def parameters(lab, count):
    return compile_(lab, f"fn main({repeated('p#: int', count, ',')}) {{}}")


@case("Kotodama", "Parts of", slack=200)
def declared_parts(lab, count):
    return compile_(lab, f"struct S {{ {repeated('f#: int', 199, ',')} }} seiyaku A {{ "
                         f"kotoage fn main() {{}} {repeated('fn f#(s: S) {}', count // 200)} }}")


@case("Kotodama", "Declared triggers")
def triggers(lab, count):
    declared = repeated("register_trigger t# { call f; on time pre_commit; }", count)
    return compile_(lab, f"seiyaku A {{ kotoage fn f() {{}} {declared} }}")


@case("Kotodama", "Code and", slack=8192, far=(4_000_000,))
def literals(lab, size):
    calls = repeated(f'info("#{"x" * 20_000}");', size // 20_050)
    return compile_(lab, f'fn main() {{ {calls} info("{"x" * (size % 20_050)}"); }}')


@case("Kotodama", "Code and", slack=3, far=(16_000_000,))
def image(lab, size):
    assert compile_(lab, "fn main() {}").accepted
    header, halt = Path("a.to").read_bytes()[:17], bytes([0, 0, 0, 0x49])
    return lab.run("koto", "run", lab.write("b.to", header + halt * (size // 4)))
