"""What release 0.1.0 wrote still opens, and a later version of each format is refused by name."""

import base64
import hashlib
import json
import lzma
import shutil
import subprocess
import tarfile
from pathlib import Path

import cbor2
import pytest

from arbiterd_client import Genesis, Verifier
from cluster import save_lines
from programs import ROOT, json_lines, run

LAST = {"entries": 167,
        "merkle_root": "d44e4732b0c5fad831b985e8dc16e9c4ffd7181a327c2d038dfa6cc11d136e32"}
FOLD_ROOT = "21886975c7360dc78222b58d3ec5201f9ff66c72398bd5a14d718d56fa518396"
START = ("arbiterd", "--dev", "--listen", "127.0.0.1:0")


@pytest.fixture(autouse=True)
def unpacked(workplace):
    for path in (ROOT / "tests/fixtures/0.1.0").iterdir():
        if path.name.endswith(".tar.xz"):
            with tarfile.open(path) as archive:
                archive.extractall()
        elif path.suffix == ".xz":
            Path(path.stem).write_bytes(lzma.decompress(path.read_bytes()))
        else:
            shutil.copyfile(path, path.name)


def answer(program, *arguments):
    return json_lines(run(program, *arguments, "--json").stdout)[-1]


def has(found, expected):
    return {name: found.get(name) for name in expected} == expected


def lines_of(path):
    return json_lines(Path(path).read_text())


def test_the_data_folder_opens_with_all_that_it_held(start_daemon):
    assert has(answer("arbiterd", "check", "--data", "arbiter-data"), LAST)
    daemon = start_daemon()
    assert has(daemon.json("status")[0], LAST | {"role": "voting", "version": 1})
    assert [version["active"] for version in daemon.json("versions", "list")] == [False, True]
    assert "forbid Large" not in daemon.run("versions", "source", 0).stdout
    assert daemon.run("query", 'stake.frozen("alice")').stdout == "5\n"
    assert daemon.run("contract", "balance", "carol", "gold#mine").stdout == "2.5\n"
    assert daemon.json("contract", "view", "c", "order")[0]["result"] == [21543, 41325]
    assert has(daemon.json("fold", "list")[0], {"name": "golden", "fold_root": FOLD_ROOT})
    [retried] = daemon.json("admit", "--id", "first", "caller=alice", "tool=add", "a=40", "b=2")
    assert has(retried, {"index": 0, "repeated": True})


def test_the_data_folder_goes_on(start_daemon):
    daemon = start_daemon()
    [denied] = daemon.json("admit", "--receipts", "tool=add", "a=11", "b=1", status=1)
    assert has(denied, {"index": LAST["entries"], "rule": "Large"})
    [paid] = daemon.json("contract", "call", "c", "pay", "bob", "0.5", "--caller", "carol",
                         "--receipt")
    assert paid["result"] == "2"
    daemon.run("fold", "prove", "golden", "-o", "proof.json")
    [verdict] = daemon.json("fold", "submit", "proof.json", "--caller", "owner", "--wait")
    assert has(verdict, {"verdict": "verified", "feeds_rules": True})
    assert daemon.run("query", 'state.fold("golden", "calls", "carol")').stdout == "1\n"
    run("arbiter", "verify", "--genesis", "genesis.json", save_lines("new.jsonl", [denied, paid]))
    daemon.run("export", "-o", "longer.jsonl")
    assert daemon.stop() == 0
    audit = answer("arbiter", "audit", "--genesis", "genesis.json", "longer.jsonl")
    assert has(answer("arbiterd", "check", "--data", "arbiter-data"),
               {"merkle_root": audit["merkle_root"]})


def test_the_backup_restores(start_daemon):
    shutil.rmtree("arbiter-data/db")
    assert has(answer("arbiterd", "restore", "--data", "arbiter-data", "--from", "backup"), LAST)
    [admitted] = start_daemon().json("admit", "tool=add", "a=1", "b=1")
    assert admitted["index"] == LAST["entries"]


def test_the_export_runs_again_to_the_same_roots():
    assert has(answer("arbiter", "audit", "--genesis", "genesis.json", "ledger.jsonl"), LAST)
    assert answer("arbiter", "fold", "verify", "fold-proof.json", "--ledger", "ledger.jsonl",
                  "--genesis", "genesis.json")["verdict"] == "verified"


@pytest.mark.parametrize("arguments, receipts, state_proofs", [
    ("genesis.json receipts.jsonl", 4, 0),
    ("genesis.json state-proofs.jsonl", 0, 2),
    ("fork-genesis.json receipts.jsonl", 4, 0),
    ("network-genesis.json --checkpoint network-checkpoint.json network-receipts.jsonl", 2, 0)])
def test_proofs_verify(arguments, receipts, state_proofs):
    assert has(answer("arbiter", "verify", "--genesis", *arguments.split()),
               {"verified": True, "receipts": receipts, "state_proofs": state_proofs})


def test_the_python_client_verifies_the_receipts():
    verifier = Verifier(Genesis.load("genesis.json"))
    decisions = [verifier.verify(base64.b64decode(line["receipt"]))
                 for line in lines_of("receipts.jsonl")]
    assert [one.rule for one in decisions] == ["Add", "Large", "Contracts", "Add"]


def test_the_elc_runs_and_its_map_names_the_line():
    probe = {"caller": "bob", "tool": "lua", "event": {"op": "arithmetic", "args": [-7, 2]}}
    state = answer("arbiter", "fold", "run", "fold.elc", "--file", save_lines("in.jsonl", [probe]))
    assert state["last"] == [-5, -9, -14, -3.5, -4, 1, -1, 7]
    assert answer("arbiter", "lua", "lint", "fold.elc")["fold_root"] == FOLD_ROOT
    assert "fold.lua:171" in run("arbiter", "fold", "run", "fold.elc", "tool=lua", status=1).stderr


def test_the_to_runs_for_the_same_gas():
    report = answer("arbiter", *"koto run contract.to --init 7 --entry divide -7 2".split())
    assert has(report, {"result": [-3, -1, -3, 1, -2, 7], "gas_used": 19964})


def test_the_bundle_replays():
    replayed = answer("arbiter", "replay", "divergence.bundle")
    assert has(replayed, {"entry": 1, "agrees_with_arbiter": True})


def with_byte(offset, after=b""):
    """The version is so far after the first of these bytes."""
    def change(content):
        at = content.index(after) + len(after) + offset
        assert content[at] == 1
        return content[:at] + b"\2" + content[at + 1:]
    return change


def with_field(name, change=lambda version: version + 1):
    """In the file's first JSON value."""
    def rewrite(content):
        text = content.decode()
        first, end = json.JSONDecoder().raw_decode(text)
        return (json.dumps(first | {name: change(first[name])}) + text[end:]).encode()
    return rewrite


def with_document(name):
    return with_field(name, lambda text: base64.b64encode(
        with_byte(1)(base64.b64decode(text))).decode())


def with_later_mark(content):
    """Only in the newer slot, as when a later release has signed once."""
    slots = [content[:4096], content[4096:]]
    marks = [cbor2.loads(cbor2.loads(slot)) for slot in slots]
    newer = int(marks[1][1] > marks[0][1])
    mark = cbor2.dumps([2, *marks[newer][1:]])
    slots[newer] = cbor2.dumps(mark) + cbor2.dumps(hashlib.sha256(mark).digest())
    return b"".join(slot.ljust(4096, b"\0") for slot in slots)


LATER = "it has format 2, and this version reads format 1"
VERIFY = "arbiter verify --genesis genesis.json "
PINNED = ("arbiter verify --genesis network-genesis.json network-receipts.jsonl "
          "--checkpoint network-checkpoint.json")


@pytest.mark.parametrize("name, change, command, status, complaint", [
    ("genesis.json", with_field("format"), VERIFY + "receipts.jsonl", 2,
     "this genesis has format 2"),
    ("receipts.jsonl", with_document("receipt"), VERIFY + "receipts.jsonl", 1, LATER),
    ("state-proofs.jsonl", with_document("state_proof"), VERIFY + "state-proofs.jsonl", 1, LATER),
    ("network-checkpoint.json", with_field("format"), PINNED, 1, "checkpoint of format 1"),
    ("network-checkpoint.json", with_document("document"), PINNED, 1, LATER),
    ("fold-proof.json", with_field("Proof-Format"), "arbiter fold show fold-proof.json", 2,
     "reads format 1, not 2"),
    ("ledger.jsonl", with_field("format"), "arbiter audit --genesis genesis.json ledger.jsonl", 1,
     "export of format 1"),
    ("divergence.bundle", with_byte(1), "arbiter replay divergence.bundle", 2, LATER),
    ("fold.elc", with_byte(0, b"elc"), "arbiter lua disasm fold.elc", 2, "is ELC version 2"),
    ("fold.elc.map", with_byte(0, b"map"), "arbiter lua disasm fold.elc", 0,
     "is not used: the source map has version 2"),
    ("contract.to", with_byte(4), "arbiter koto disasm contract.to", 2, "bytecode version 2.0"),
    ("contract.to", with_byte(16), "arbiter koto disasm contract.to", 2, "ABI version 2"),
    ("backup/backup.json", with_field("format"), "arbiterd check --data backup", 2, LATER),
    ("backup/backup.json", with_field("format"),
     "arbiterd restore --data arbiter-data --from backup", 2, LATER),
    ("arbiter-data/arbiter.key", with_field("format"), " ".join(START), 2, "key file of format 1"),
    ("arbiter-data/arbiter.key.signed", with_later_mark, " ".join(START), 2, LATER),
])
def test_a_later_version_is_refused(name, change, command, status, complaint):
    Path(name).write_bytes(change(Path(name).read_bytes()))
    refused = run(*command.split(), status=status)
    assert complaint in refused.stdout + refused.stderr


def test_a_later_data_folder_is_refused():
    subprocess.run(["ldb", "--db=arbiter-data/db", "--value_hex", "put", "format", f"0x{2:016x}"],
                   check=True)
    for command in START, ("arbiterd", "check", "--data", "arbiter-data"):
        assert "it has data format 2" in run(*command, status=2).stderr
