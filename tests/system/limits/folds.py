"""Registering folds, running them, and their proofs."""

import json
from pathlib import Path

from limits.table import case, elsewhere, file_case
from programs import json_lines


def fold(lab, step="return state"):
    return lab.write("a.lua", "return {init = function() return {} end, "
                              f"step = function(state, entry) {step} end}}")


def proof(lab):
    """A proof of an entry, as a dictionary."""
    if not Path("proof.json").exists():
        lab.use_own_daemon()
        lab.must("fold", "register", "a", fold(lab))
        lab.must("fold", "prove", "a", "-o", "proof.json")
    return json.loads(Path("proof.json").read_text())


def submit(lab, document):
    request = lab.pb.Request(tool="fold.submit", event_json=json.dumps(
        {"name": document["Fold-Id"], "proof": document}))
    return lab.call("Admit", lab.pb.AdmitRequest(request=request))


@case("Folds", "Folds in", far=(1000,))
def count(lab, folds):
    lab.use_own_daemon()
    if not lab.made:
        lab.must("fold", "register", "0", fold(lab))
        lab.made = 1
    event = json_lines(lab.must("ledger", "--json"))[0]["request"]["event"]
    events = [json.dumps(event | {"name": str(i)}) for i in range(lab.made, folds)]
    requests = [lab.pb.Request(tool="fold.register", event_json=one) for one in events]
    lab.made = folds
    return lab.stream(lab.pb.AdmitStreamRequest(requests=requests))


@case("Folds", "A name")
def name(lab, size):
    lab.use_own_daemon()
    return lab.ask("fold", "register", "x" * size, fold(lab))


@case("Folds", "ELC", slack=400, far=(4_000_000,))
def elc(lab, size):
    lab.use_own_daemon()
    return lab.ask("fold", "register", size, fold(lab, f"print('{'x' * (size * 3 // 4)}')"))


@case("Folds", "Fuel", slack=1000)
def fuel(lab, amount):
    return lab.run("fold", "run", fold(lab, f"for _ = 1, {amount} do end return state"), "a=1")


@case("Folds", "Fuel", 1)
def most_fuel(lab, amount):
    lab.use_own_daemon()
    return lab.ask("fold", "register", amount, fold(lab), "--fuel", amount)


def grow_state(lab, size, *flags):
    """Each entry adds a string of up to 100,000 bytes to a list."""
    sizes = [100_000] * (size // 100_000) + [size % 100_000]
    rows = "n\n" + "\n".join(str(one - len('"",')) for one in sizes[:-1] + [sizes[-1] - 1])
    step = "state[#state + 1] = ('x'):rep(entry.event.n) return state"
    return lab.run("fold", "run", fold(lab, step), "--file", lab.write("rows.csv", rows), *flags)


@case("Folds", "A state")
def state(lab, size):
    return grow_state(lab, size)


@case("Folds", "A state", 1)
def most_state(lab, size):
    lab.use_own_daemon()
    registered = lab.ask("fold", "register", size, fold(lab), "--max-state", size)
    return grow_state(lab, size, "--max-state", size) if registered.accepted else registered


@file_case("Folds", "A proof")
def proof_file(lab, size):
    return lab.run("fold", "show", lab.padded("padded.json", json.dumps(proof(lab)), size))


@case("Folds", "A proof", 1)
def trailer(lab, size):
    return submit(lab, proof(lab) | {"Fold-Engine": "x" * size})


@case("Folds", "A proof", 2, far=(250,))
def signatures(lab, count):
    return submit(lab, proof(lab) | {"Signatures": proof(lab)["Signatures"] * count})


@case("Folds", "A fold's pending", far=(64,))
def pending_proofs(lab, count):
    event = json.dumps({"name": f"f{count}", "proof": proof(lab) | {"Fold-Id": f"f{count}"}})
    lab.must("fold", "register", f"f{count}", fold(lab))
    # One message is one round, so no verdict can come between them.
    return lab.stream(lab.pb.AdmitStreamRequest(
        requests=[lab.pb.Request(tool="fold.submit", event_json=event)] * count))


elsewhere("Folds", "Verdicts", "engine/folds/settlement_test.cpp::OnlyTheLatestResultsAreKept")
