"""`arbiter verify` passes what the daemon printed, and nothing else."""

import base64
import json
from pathlib import Path

import pytest

from programs import json_lines

RULES = 'rule Add { guard: n > 0 effects: state.add("sum", by=n) }'


@pytest.fixture
def daemon(start_daemon):
    return start_daemon(rules=RULES)


@pytest.fixture
def lines(daemon):
    """An admission, a denial and a proved query."""
    return (daemon.json("admit", "--receipts", "--file", "-", stdin="n\n5\n0\n")
            + daemon.json("query", "--prove", 'state.get("sum") + state.get("absent")'))


@pytest.fixture
def verify(arbiter):
    def check(*lines, status, genesis="arbiter-data/genesis.json"):
        text = "".join(json.dumps(line) + "\n" for line in lines)
        return arbiter("verify", "--genesis", genesis, "-", stdin=text, status=status)

    return check


def changed(value):
    if isinstance(value, bool):
        return not value
    return value + {int: 1, str: "0", list: [[]]}[type(value)]


def test_what_was_printed_verifies_without_the_daemon(daemon, lines, verify):
    hard = daemon.json("receipt", 0, "--finality", "hard")
    failed = daemon.json("query", "--prove", '1 / state.get("absent")', status=1)
    daemon.kill()
    assert hard[0]["finality"] == "HARD"
    assert lines[2]["value"] == 5 and len(lines[2]["proofs"]) == 2
    assert "3 receipts and 2 state proofs" in verify(*lines, *hard, *failed, status=0).stdout


def test_a_file_that_powershell_saved_verifies(arbiter, lines):
    Path("saved.jsonl").write_bytes((json.dumps(lines[0]) + "\r\n").encode("utf-16"))
    done = arbiter("verify", "--json", "--genesis", "arbiter-data/genesis.json", "saved.jsonl")
    assert json.loads(done.stdout)["receipts"] == 1


def test_every_field_but_repeated_is_proved(lines, verify):
    for line in lines:
        for name in line.keys() - {"repeated"}:
            message = verify(lines[0], {**line, name: changed(line[name])}, status=1).stderr
            assert "line 2: " in message and f'"{name}"' in message
    verify({**lines[0], "finality": "ABSOLUTE"}, status=1)
    verify({**lines[0], "repeated": True}, status=0)
    verify({**lines[0], "repeated": "approved by the board"}, status=1)


def test_what_proves_nothing_does_not_pass(arbiter, lines, verify):
    assert '"caller"' in verify({**lines[0], "caller": "ann"}, status=1).stderr
    assert 'no "receipt"' in verify(lines[0], {"admitted": True}, status=1).stderr
    assert "no receipts" in verify(status=1).stderr
    verify({**lines[0], "state_proof": lines[2]["state_proof"]}, status=1)
    arbiter("verify", "--genesis", "arbiter-data/genesis.json", "-", status=1,
            stdin=json.dumps(lines[0])[:-1])


def test_a_changed_bit_of_a_receipt_fails(lines, verify):
    receipt = base64.b64decode(lines[0]["receipt"])
    verify({"receipt": lines[0]["receipt"]}, status=0)
    for offset in range(0, len(receipt), 7):  # Each try is a process, so this takes a sample.
        forged = bytearray(receipt)
        forged[offset] ^= 1 << offset % 8
        verify({"receipt": base64.b64encode(forged).decode()}, status=1)


def test_another_networks_genesis_fails(arbiter, lines, verify):
    arbiter("init", "--dir", "other", "--rules", "rules.kappa")
    for line in lines:
        assert "network" in verify(line, genesis="other/genesis.json", status=1).stderr
    verify(*lines, genesis="absent.json", status=2)


def test_it_shows_and_checks_the_request_that_a_receipt_is_for(arbiter, daemon, lines, verify):
    entries = daemon.json("ledger")
    Path("lines.jsonl").write_text("".join(json.dumps(line) + "\n" for line in lines))
    flags = "--entries", "--genesis", "arbiter-data/genesis.json"
    *shown, summary = json_lines(arbiter("verify", "--json", *flags, "lines.jsonl").stdout)
    assert shown == entries and len(shown) == summary["receipts"] == 2
    assert arbiter("verify", *flags, "lines.jsonl").stdout.startswith(daemon.run("ledger").stdout)

    verify({**lines[0], "request": {"event": {"n": 5}}}, status=0)
    other = json.dumps(lines[0]) + "\n" + json.dumps({**lines[0], "request": {"event": {"n": 6}}})
    failed = arbiter("verify", *flags, "-", stdin=other, status=1)
    assert failed.stdout == "" and 'line 2: "request" is' in failed.stderr
