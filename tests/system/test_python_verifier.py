"""The Python client's verifier and `arbiter verify` must give the same verdict on every receipt."""

import base64
import json
import random
import shutil
from pathlib import Path

import cbor2
import pytest

from arbiterd_client import Genesis, Request, VerificationError, Verifier, cbor
from arbiterd_client.merkle import tree_hash
from arbiterd_client.rounds import Round
from cluster import RULES, save_lines
from programs import run_arbiter
from signing import read_key
from test_forks import fork, lone_network

ZEROS = bytes(32)


def receipt_of(line):
    return base64.b64decode(line["receipt"])


def verify_by_command(genesis, lines, pin, status):
    run_arbiter("verify", "--genesis", genesis, *(("--checkpoint", pin) if pin else ()),
                save_lines("lines.jsonl", lines), status=status)


def accepted(genesis, *receipts, pin=None):
    """The command also checks each field that Python has read. Gives the levels' names."""
    verifier = Verifier(Genesis.load(genesis), pin)
    decisions = [verifier.verify(receipt) for receipt in receipts]
    verify_by_command(genesis, [
        {"receipt": base64.b64encode(one.receipt).decode(), "finality": one.finality.name,
         **{name: getattr(one, name) for name in
            ("admitted", "rule", "reason", "detail", "effects", "index", "round_id")}}
        for one in decisions], pin, status=0)
    return [one.finality.name for one in decisions]


def refused(genesis, receipt, cause=None, pin=None):
    with pytest.raises(VerificationError, match=cause):
        Verifier(Genesis.load(genesis), pin).verify(receipt)
    verify_by_command(genesis, [{"receipt": base64.b64encode(receipt).decode()}], pin, status=1)


def add(network, n=1):
    return receipt_of(network.add(network.nodes[0], n))


def fetch_receipt(network, index, level):
    return receipt_of(network.nodes[0].json("receipt", index, "--finality", level)[0])


def rekey(network, name):
    [node] = network.nodes
    key = run_arbiter("keygen", "--arbiter", "--out", node.folder / name).stdout.strip()
    node.run("arbiters", "approve", "--key", node.key, "--remove=node0", f"--add=node0={key}")
    node.stop()
    node.config.write_text(node.config.read_text().replace(f'"{node.key.name}"', f'"{name}"'))
    node.key = node.folder / name
    node.start()


def pin_of(network, *receipts):
    lines = [{"receipt": base64.b64encode(receipt).decode()} for receipt in receipts]
    network.nodes[0].run("checkpoint", "-o", "pin.json",
                         *([save_lines("linked.jsonl", lines)] if lines else []))
    return "pin.json"


def test_no_byte_of_a_receipt_can_change(site):
    network = lone_network(site)
    add(network), add(network), rekey(network, "second.key"), add(network)
    receipt = fetch_receipt(network, 3, "HARD")
    assert all(cbor2.loads(receipt)), "it has a path, a later round and a handover"
    assert accepted(network.genesis, receipt) == ["HARD"]

    chance = random.Random(8)
    changed = [receipt[:at] + bytes([receipt[at] ^ 1 << bit]) + receipt[at + 1:]
               for at in range(len(receipt)) for bit in chance.sample(range(8), 2)]
    cut = [receipt[:size] for size in range(len(receipt))]
    odd = [receipt + b"\0", b"\x98\x06" + receipt[1:], b"\x9f" + receipt[1:] + b"\xff",
           b"\x86\xf5" + receipt[2:], b"\x81" * 100_000, b"\x9b" + b"\xff" * 8]
    verifier = Verifier(Genesis.load(network.genesis))
    for damaged in changed + cut:
        with pytest.raises(VerificationError):
            verifier.verify(damaged)
    for damaged in odd + chance.sample(changed, 12):
        refused(network.genesis, damaged)


def test_a_receipt_is_for_one_request(site):
    network = lone_network(site)
    receipt = receipt_of(network.add(network.nodes[0], 1, "--id", "r1"))
    verifier = Verifier(Genesis.load(network.genesis))
    sent = {"tool": "add", "event": {"n": 1}, "caller": "operator", "id": "r1"}
    assert verifier.verify(receipt, Request(**sent)).request == Request(**sent)
    for other in ({"tool": "take"}, {"event": {"n": 2}}, {"event": {"n": True}}, {"caller": ""},
                  {"event": {"n": 1, "m": None}}, {"id": "r2"}, {"rule_version": ZEROS}):
        with pytest.raises(VerificationError, match="another request"):
            verifier.verify(receipt, Request(**sent | other))


def test_a_pin_tells_the_true_past_from_one_that_a_retired_key_signs(api, site):
    network = lone_network(site)
    [node] = network.nodes
    true = [add(network)]
    node.stop()
    shutil.copytree("net", "stolen")
    node.start()
    true += [add(network, n) for n in range(6)]
    rekey(network, "second.key")
    true += [add(network), add(network), fetch_receipt(network, 7, "HARD")]
    rekey(network, "third.key")
    true.append(add(network))

    node.stop()
    config, node.config = node.config, Path("stolen/node0/config.toml")
    node.start()
    false = [add(network, 999) for _ in range(11)]
    node.stop()
    node.config = config
    node.start()

    accepted(network.genesis, *false)
    refused(network.genesis, true[1], "no link", pin_of(network))
    pin = pin_of(network, *true, *false)
    accepted(network.genesis, *true, add(network), pin=pin)
    refused(network.genesis, false[0], "false past", pin)
    refused(network.genesis, false[6], "false past", pin)  # It has a handover's round id.
    refused(network.genesis, false[-2], "not the checkpoint's", pin)
    refused(network.genesis, false[-1], "false past", pin)  # It has the pinned round's id.

    assert "pin a later" in node.run("checkpoint", "-o", "no.json", "--round", 8, status=2).stderr
    handover = api.connect(node).GetCheckpoint(api.messages.GetCheckpointRequest(round_id=8))
    Path("handover.json").write_text(json.dumps(
        {"format": 1, "document": base64.b64encode(handover.document).decode()}))
    with pytest.raises(VerificationError, match="pin a later round"):
        Verifier(Genesis.load(network.genesis), "handover.json")

    pinned = json.loads(Path(pin).read_text())
    for name, value in {"format": 2, "round_id": 1, "merkle_root": "0" * 64, "time": ""}.items():
        refused(network.genesis, true[-1], name, save_lines("bad.json", [pinned | {name: value}]))


def test_a_checkpoint_just_after_a_change_of_arbiters_pins_a_later_round(site):
    network = lone_network(site)
    old = add(network)
    rekey(network, "second.key")
    pin = pin_of(network, old)
    assert json.loads(Path(pin).read_text())["round_id"] == 3
    accepted(network.genesis, old, pin=pin)


def test_forks_verify_what_they_share(site):
    parent = lone_network(site, "--genesis", save_lines("draft.json", [
        {"name": "\x7f\x1f\u0085\"\\/é\U0001f600\uffff", "dispute_window_ms": 3_600_000}]))
    early = add(parent)
    rekey(parent, "second.key")
    shared = add(parent)
    child = fork(site, "child", "--addr", parent.nodes[0].address,
                 "--genesis", save_lines("draft.json", [{"dispute_window_ms": 1}]))
    twin = fork(site, "twin", "--addr", parent.nodes[0].address)
    after, hard_in_parent = add(parent), fetch_receipt(parent, 2, "HARD")
    rekey(child, "second.key")
    own = add(child)
    grandchild = fork(site, "grandchild", "--addr", child.nodes[0].address,
                      "--genesis", save_lines("draft.json", [{"dispute_window_ms": 3_600_000}]))
    rekey(grandchild, "second.key")
    newest = add(grandchild)

    assert accepted(child.genesis, early, shared, own, hard_in_parent) == ["QUORUM"] * 3 + ["HARD"]
    refused(child.genesis, after, "not shared")
    refused(child.genesis, add(twin), "another network")
    refused(child.genesis, own, "not shared", pin_of(parent))
    refused(parent.genesis, own, "another network")
    # Each has its later round in the next network, whose dispute window is the one that counts.
    across = [fetch_receipt(child, 0, "ABSOLUTE"), fetch_receipt(child, 2, "ABSOLUTE"),
              fetch_receipt(grandchild, 4, "HARD")]
    assert accepted(grandchild.genesis, *across) == ["ABSOLUTE", "ABSOLUTE", "HARD"]
    accepted(grandchild.genesis, early, shared, own, newest)
    refused(grandchild.genesis, own, "no link", pin_of(grandchild))
    accepted(grandchild.genesis, early, shared, own, newest, hard_in_parent, *across,
             pin=pin_of(grandchild, early, shared, own))

    genesis = json.loads(child.genesis.read_text())
    [ancestor] = genesis["ancestors"]
    for change in ({"ancestors": []}, {"fork": genesis["fork"] | {"round_id": 1}},
                   {"ancestors": [ancestor | {"genesis": ancestor["genesis"] | {"name": ""}}]}):
        with pytest.raises(VerificationError):
            Genesis(json.dumps(genesis | change).encode())


class Forger:
    """Holds all four keys of a network that never runs, and signs whatever it is told to."""

    def __init__(self):
        Path("rules.kappa").write_text(RULES)
        run_arbiter("init", "--dir", "net", "--rules", "rules.kappa", "--arbiters", 4)
        self.genesis = "net/genesis.json"
        self.fork_id = Genesis.load(self.genesis).network_id
        keys = [read_key(path) for path in Path("net").glob("node*/arbiter.key")]
        self.secrets = {bytes(key.verify_key): key for key in keys}
        self.keys = sorted(self.secrets)
        self.entry = cbor2.dumps([0, 0, 5, 1000, ["al", "add", "", {}, None], ["", "A", "", [], 1]])

    def round(self, id=5, time_ms=1000, arbiters=None, voters=None, heirs=None, entry=None):
        arbiters = arbiters or self.keys
        header = [self.fork_id, id, ZEROS, time_ms, 1, tree_hash([entry or self.entry]), ZEROS,
                  ZEROS, tree_hash(arbiters), tree_hash(heirs or arbiters), id, ZEROS]
        signed = (b"arbiterd/vote/v1" + self.fork_id + id.to_bytes(8, "big")
                  + Round([header, []]).merkle_root + ZEROS)
        return [header, [[key, self.secrets[key].sign(signed).signature]
                         for key in (arbiters if voters is None else voters)]]

    def receipt(self, later=None, handovers=(), entry=None, **round):
        return cbor2.dumps(
            [1, entry or self.entry, [], self.round(entry=entry, **round), later, handovers])


def test_signed_receipts_that_break_a_rule():
    forger = Forger()
    receipt, round, keys = forger.receipt, forger.round, forger.keys
    pair = keys[:2]

    def handover(id=3, to=pair, **more):
        return [round(id, **{"heirs": to, **more}), to]

    for level, sound in [
        ("QUORUM", receipt(voters=keys[1:])),
        ("HARD", receipt(round(6, 60_999))),
        ("ABSOLUTE", receipt(round(6, 61_000))),
        ("QUORUM", receipt(arbiters=pair, handovers=[handover()])),
        ("HARD", receipt(round(7, arbiters=pair), [handover(6)])),
    ]:
        assert accepted(forger.genesis, sound) == [level]

    for cause, forged in [
        ("2 of the 3 votes", receipt(voters=pair)),
        ("0 of the 3 votes", receipt(voters=[])),
        ("repeated", receipt(voters=[keys[0], *pair])),
        ("out of order", receipt(voters=keys[::-1])),
        ("other arbiters", receipt(arbiters=pair)),
        ("of another round", receipt(id=6)),
        ("of another round", receipt(time_ms=1001)),
        ("not later", receipt(round(5))),
        ("not later", receipt(round(4, 99_000))),
        ("2 of the 3 votes", receipt(round(6, voters=pair))),
        ("2 of the 3 votes", receipt(round(6), voters=pair)),
        ("2 of the 3 votes", receipt(arbiters=pair, handovers=[handover(voters=pair)])),
        ("1 of the 2 votes", receipt(arbiters=pair, voters=pair[:1], handovers=[handover()])),
        ("no arbiter", receipt(arbiters=pair, voters=keys, handovers=[handover()])),
        ("other arbiters", receipt(handovers=[handover()])),
        ("other arbiters", receipt(round(7, arbiters=pair), [handover(6)], arbiters=pair)),
        ("hand over", receipt(arbiters=pair, handovers=[handover(heirs=keys[2:])])),
        ("hand over", receipt(handovers=[handover(to=keys)])),
        ("hand over", receipt(arbiters=pair[::-1], voters=pair,
                              handovers=[handover(to=pair[::-1])])),
        ("in order", receipt(handovers=[handover(5)])),
        ("in order", receipt(handovers=[handover(3), handover(2, keys, arbiters=pair)])),
        ("kind 1", receipt(entry=b"\x86\x01" + forger.entry[2:])),
        ("no finality", receipt(entry=forger.entry[:-1] + b"\x06")),
        ("not in the ledger", receipt(entry=b"\x86\x00\x01" + forger.entry[3:])),
    ]:
        refused(forger.genesis, forged, cause)


def test_cbor_is_that_of_another_library():
    edges = [sign * (2**bits + step) for bits in (0, 8, 16, 32, 63) for step in (-1, 0, 1)
             for sign in (1, -1)]
    item = [edges, 23, 24, None, True, False, b"x" * 256, "é" * 12,
            {"b": 1, "aa": [], "é": {}, "a" * 24: 2, "": 3}]
    assert cbor.encode(item) == cbor2.dumps(item, canonical=True)
    assert repr(cbor.decode(cbor.encode(item), "it")) == repr(cbor2.loads(cbor.encode(item)))
    for other in "a2616201616101", "a2616101616101", "a10101", "f93c00", "c101", "f7", "61ff":
        with pytest.raises(VerificationError):
            cbor.decode(bytes.fromhex(other), "it")
