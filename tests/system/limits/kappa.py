"""κ's sources, budgets and stored values."""

import json

from limits.lab import ADMIT_ALL, DEV, repeated
from limits.table import case, file_case


def rule(guard="true", effects="admit"):
    return f"rule A {{ guard: {guard} effects: {effects} }}"


def load(lab, source):
    return lab.run("rules", "hash", lab.write("a.kappa", source))


def decide(lab, source, **event):
    lab.use_own_daemon(rules=source)
    request = lab.pb.Request(event_json=json.dumps(event))
    return lab.call("Admit", lab.pb.AdmitRequest(request=request))


@file_case("κ", "A source", each=["check", "fmt", "arbiterd"])
def source_size(lab, size, reader):
    path = lab.padded("a.kappa", ADMIT_ALL, size)
    if reader == "arbiterd":
        return lab.start(*DEV, "--rules", path)
    return lab.run("rules", reader, path)


@case("κ", "A source", 1, slack=2, far=(4_000_000,))
def tokens(lab, count):
    return load(lab, f"const a = [{repeated('1', (count - 13) // 2, ',')}] {ADMIT_ALL}")


@case("κ", "A source", 2, far=(80_000,))
def rules(lab, count):
    return load(lab, repeated('forbid R#{guard:n effects:deny "a"}', count, "\n"))


@case("κ", "Effects in")
def effects(lab, count):
    return load(lab, rule(effects=repeated("state.add(#, by=1)", count)))


@case("κ", "Effects in")
def curve_points(lab, count):
    return load(lab, f"curve c = [{repeated('(#, 1)', count, ',')}] {ADMIT_ALL}")


NESTS = {"brackets": ("(", ")"), "not": ("not ", ""), "minus": ("- ", ""),
         "if": ("if a then 1 else ", "")}


@case("κ", "Nesting", slack=2, far=(100_000,), each=NESTS)
def nesting(lab, depth, kind):
    opening, closing = NESTS[kind]
    return load(lab, rule(opening * depth + "a" + closing * depth))


@case("κ", "A name", far=(4_000_000,))
def name(lab, size):
    return load(lab, rule("a" * size))


def seated(guests):
    """Each guest takes one of too few seats, and none shares: false, but only a search shows it."""
    seats = range(guests - 1)
    terms = ["(" + " or ".join(f"s{seat} == {guest}" for seat in seats) + ")"
             for guest in range(guests)]
    return " and ".join(terms)


def rivals(guard, count):
    return "\n".join(f'rule R{i} {{ guard: {guard} effects: deny "{i}" }}' for i in range(count))


@case("κ", "The search for ties", far=())
def steps_for_a_pair(lab, steps):
    # The steps grow with the factorial of the guests, so 12 is far over.
    return load(lab, rivals(seated(6 if steps <= lab.limit else 12), 2))


@case("κ", "The search for ties", 1, far=())
def steps_for_all_pairs(lab, steps):
    return load(lab, rivals(seated(7), 3 if steps <= lab.limit else 100))


@case("κ", "A string", far=(4_000_000,))
def string(lab, size):
    return load(lab, rule(f'a == "{"x" * size}"'))


@case("κ", "A string", far=(65_000,))
def stored_string(lab, size):
    return decide(lab, rule(effects='state.set("a", value=event.text)'), text="x" * size)


@case("κ", "A state key", slack=8, far=(65_000,))
def key(lab, size):
    return decide(lab, rule(effects="state.add(event.key, by=1)"), key="x" * size)


@case("κ", "The budget `integer_ops`", far=(2 ** 62,))
def integer_ops(lab, count):
    return decide(lab, rule("decay(1, 0, n) == 1"), n=count - 2)


def decide_offline(lab, guard):
    return lab.run("rules", "run", lab.write("a.kappa", rule(guard)), "a=1")


@case("κ", "The budget `call_depth`", far=(120,))
def call_depth(lab, depth):
    return decide_offline(lab, "abs(" * depth + "a" + ")" * depth)


@case("κ", "The budget `arg_count`", far=(100_000,))
def arg_count(lab, count):
    return decide_offline(lab, f"max({repeated('a', count, ',')})")
