"""Signing, changes of arbiters, evidence, checkpoints and audits, against one arbiter."""

import base64
import json
import re
import shutil
from pathlib import Path

import pytest

from programs import json_lines

RULES = 'rule Add { guard: n > 0 effects: state.add("sum", caller, by=n) }'
KEY = ("--key", "net/caller.key")
GENESIS = ("--genesis", "net/genesis.json")


@pytest.fixture
def found(arbiter):
    """Makes `net`, and `twin`: the same network and key, free to sign another history."""
    def make(**draft):
        Path("r.kappa").write_text(RULES)
        Path("draft.json").write_text(json.dumps(draft))
        arbiter("init", "--dir", "net", "--rules", "r.kappa", "--genesis", "draft.json")
        config = Path("net/node0/config.toml")
        config.write_text(config.read_text().replace(":7420", ":0"))
        shutil.copytree("net", "twin")

    return make


@pytest.fixture
def start(start_daemon):
    return lambda folder: start_daemon("--config", f"{folder}/node0/config.toml")


@pytest.fixture
def daemon(found, start):
    found()
    return start("net")


def save(name, lines):
    Path(name).write_text("".join(json.dumps(line) + "\n" for line in lines))
    return name


def add(daemon, n):
    return daemon.json("admit", *KEY, "--receipts", f"n={n}")


def test_a_key_signs_as_its_name_or_as_itself(arbiter, daemon, monkeypatch):
    stranger = arbiter("keygen", "--out", "stranger.key").stdout.strip()
    monkeypatch.setenv("ARBITER_KEY", "stranger.key")
    lines = add(daemon, 1) + add(daemon, 1) + daemon.json("admit", "--receipts", "n=1")
    assert [(line["index"], line["effects"][0][2]) for line in lines] == [
        (0, "operator"), (1, "operator"), (2, stranger)]
    arbiter("verify", *GENESIS, save("receipts.jsonl", lines))


def test_a_dry_run_with_no_caller_says_that_it_is_not_the_keys(daemon):
    assert "caller=NAME" in daemon.run("check", "tool=add", "n=1").stderr
    assert daemon.run("check", "tool=add", "n=1", "caller=operator").stderr == ""


def test_a_signed_file_is_split_by_count_and_by_size(daemon):
    requests = [{"event": {"n": n, "padding": "x" * 60000 * (n <= 30)}} for n in range(1, 2501)]
    lines = daemon.json("admit", *KEY, *GENESIS, "--file", save("requests.jsonl", requests))
    assert [line["effects"][0][-1] for line in lines] == list(range(1, 2501))


@pytest.mark.parametrize("requests", [["n=1"], ["--file", "-"]])
def test_unsigned_requests_are_told_once_to_give_a_key(daemon, requests):
    message = daemon.run("admit", *requests, stdin="caller,n\n" + "a,1\n" * 50, status=2).stderr
    assert message.count("--key") == message.count("error") == 1


def test_a_key_cannot_speak_for_another_caller(daemon):
    def refusal(requests, *flags):
        return daemon.run("admit", *KEY, *flags, "--file", "-", stdin=requests, status=2).stderr

    mixed = "caller,n\noperator,1\nann,1\n"
    assert 'line 3: the caller is "ann", but this key signs as' in refusal(mixed, *GENESIS)
    assert "line 3: " in refusal(mixed)
    message = refusal("caller,n\n" + "ann,1\n" * 50)
    assert message.count('"ann"') == 1 and "None was recorded" in message
    assert daemon.json("status")[0]["entries"] == 0


def test_the_genesis_bounds_what_is_signed(arbiter, found, start):
    found(request_id_ttl_ms=60000)
    daemon = start("net")
    daemon.run("admit", *KEY, *GENESIS, "n=1")
    daemon.run("admit", *KEY, "--expiry", 30, "n=1")
    assert "allows 60000" in daemon.run("admit", *KEY, "n=1", status=2).stderr
    assert "request_id_ttl_ms" in daemon.run(
        "admit", *KEY, *GENESIS, "--expiry", 61, "n=1", status=2).stderr
    arbiter("init", "--dir", "other", "--rules", "r.kappa")
    assert "another network" in daemon.run(
        "admit", *KEY, "--genesis", "other/genesis.json", "n=1", status=2).stderr


def test_an_outcome_is_learnt_by_id_after_a_timeout(daemon):
    message = daemon.run("admit", *KEY, "--id", "r1", "--finality", "ABSOLUTE", "--timeout", 3,
                         "n=4", status=3).stderr
    assert "ABSOLUTE" in message and "arbiter receipt --caller" in message
    [line] = daemon.json("receipt", "--caller", "operator", "--id", "r1")
    assert line["effects"] == [["state.add", "sum", "operator", 4]]
    daemon.run("receipt", "--caller", "ann", "--id", "r1", status=2)
    daemon.run("receipt", 0, "--id", "r1", status=2)


def test_a_file_that_times_out_is_left_in_doubt(daemon):
    message = daemon.run("admit", *KEY, "--file", "-", "--finality", "ABSOLUTE", "--timeout", 3,
                         stdin="n\n1\n2\n3\n", status=3).stderr
    assert message.count("ABSOLUTE") == 1 and "2 more requests, up to line 4" in message
    assert "0 of 3 requests were answered. 3 timed out, and may still be certified" in message


def test_a_reply_below_quorum_has_no_receipt(daemon):
    done = daemon.run("admit", *KEY, "--json", "--receipts", "--finality", "SOFT", "n=1")
    line = json.loads(done.stdout)
    assert ("receipt" in line) == (line["finality"] != "SOFT")
    assert "no receipt" in done.stderr


def test_status_and_round_show_the_network(daemon):
    add(daemon, 1)
    [status] = daemon.json("status")
    expected = {"role": "voting", "log": "following", "callers": "signed", "arbiters": 1,
                "quorum": 1, "first_round_id": 0, "peers": [], "divergence": None}
    assert {name: status[name] for name in expected} == expected
    assert re.search(r"^role +voting$", daemon.run("status").stdout, re.M)
    [opening], [first] = daemon.json("round", 0), daemon.json("round", 1)
    assert opening["votes"] == [] and first["log_position"] > opening["log_position"]
    assert first["batch_hash"] != opening["batch_hash"]


def approve(daemon, *flags, **options):
    return daemon.run("arbiters", "approve", "--key", "net/node0/arbiter.key", *flags, **options)


def rekey(arbiter, daemon, start):
    """Hands `net` over to a new key, and gives the daemon that has it."""
    key = arbiter("keygen", "--arbiter", "--out", "net/node0/new.key").stdout.strip()
    said = approve(daemon, "--remove", "node0", "--add", f"node0={key}").stdout
    assert "1 of 1" in said and "have changed" in said
    assert daemon.stop() == 0
    config = Path("net/node0/config.toml")
    config.write_text(config.read_text().replace('"arbiter.key"', '"new.key"'))
    daemon = start("net")
    [listed] = daemon.json("arbiters", "list")
    assert (listed["generation"], listed["arbiters"][0]["public_key"]) == (1, key)
    return daemon


def test_an_approval_must_make_sense(arbiter, daemon):
    key = arbiter("keygen", "--out", "other.key").stdout.strip()
    assert "no arbiter has" in approve(daemon, "--remove", "node9", status=2).stderr
    assert "leave no arbiter" in approve(daemon, "--remove", "node0", status=2).stderr
    assert "--remove" in approve(daemon, "--add", f"node0={key}", status=2).stderr
    assert "not an arbiter" in daemon.run(
        "arbiters", "approve", "--key", "other.key", status=2).stderr
    withdrawal = json.loads(approve(daemon, "--json").stdout)
    assert (withdrawal["withdrawn"], withdrawal["changed"]) == (True, False)
    assert daemon.json("arbiters", "list")[0]["approvals"] == []


def test_a_checkpoint_tells_the_true_past_from_a_false_one(arbiter, daemon, start):
    false = save("false.jsonl", add(start("twin"), 999))
    true = save("true.jsonl", add(daemon, 1) + add(daemon, 2))
    daemon = rekey(arbiter, daemon, start)
    recent = save("recent.jsonl", add(daemon, 3))

    def verify(receipts, status):
        return arbiter("verify", *GENESIS, "--checkpoint", "pin.json", receipts,
                       status=status).stderr

    arbiter("verify", *GENESIS, false)
    daemon.run("checkpoint", "-o", "pin.json")
    verify(recent, 0)
    assert "no link" in verify(true, 1)
    assert daemon.json("checkpoint", "-o", "pin.json", true)[0]["links"] == 2
    verify(true, 0)
    assert "false past" in verify(false, 1)

    pinned = json.loads(Path("pin.json").read_text())
    for name, value in {"round_id": 1, "merkle_root": "0" * 64, "time": "", "note": ""}.items():
        save("pin.json", [{**pinned, name: value}])
        assert name in verify(true, 1)


def test_a_checkpoint_links_more_rounds_than_one_call_can(arbiter, api, found, start):
    found(callers="vouched")
    daemon = start("net")
    stub = api.connect(daemon)
    decisions = [stub.Admit(api.messages.AdmitRequest(request={"tool": "t"})) for _ in range(1025)]
    receipts = save("receipts.jsonl", [
        {"receipt": base64.b64encode(decision.receipt).decode()} for decision in decisions])
    daemon = rekey(arbiter, daemon, start)
    daemon.run("admit", "n=1")
    assert daemon.json("checkpoint", "-o", "pin.json", receipts)[0]["links"] == 1025
    arbiter("verify", *GENESIS, "--checkpoint", "pin.json", receipts)


@pytest.fixture
def two_results(daemon, start):
    twin = start("twin")
    add(daemon, 1), add(twin, 2)
    return (save("a.jsonl", daemon.json("round", 0) + daemon.json("round", 1)),
            save("b.jsonl", twin.json("round", 1)))


def test_two_results_of_a_round_are_evidence(arbiter, daemon, two_results):
    [found] = json_lines(arbiter("evidence", "verify", "--json", *GENESIS, *two_results).stdout)
    assert (found["name"], found["round_id"], len(set(found["merkle_roots"]))) == ("node0", 1, 2)
    [line] = daemon.json("evidence", "submit", *two_results)
    assert line["effects"] == [["reputation.penalize", "node0", "arbitration", 8000]]
    arbiter("verify", *GENESIS, save("receipt.jsonl", [line]))
    assert daemon.json("arbiters", "list")[0]["arbiters"][0]["evidence_index"] == line["index"]
    assert f"as entry {line['index']}" in daemon.run("evidence", "submit", *two_results).stderr


def test_agreement_and_forgery_are_no_evidence(arbiter, daemon, two_results):
    forged = save("forged.jsonl", [{**daemon.json("round", 1)[0], "merkle_root": "0" * 64}])
    for other in "a.jsonl", forged:
        arbiter("evidence", "verify", *GENESIS, "a.jsonl", other, status=1)
        daemon.run("evidence", "submit", "a.jsonl", other, status=1)
    arbiter("init", "--dir", "other", "--rules", "r.kappa")
    assert "a.jsonl: line 1: " in arbiter(
        "evidence", "verify", "--genesis", "other/genesis.json", *two_results, status=2).stderr


def test_an_audit_follows_evidence_and_a_change_of_arbiters(arbiter, daemon, start, two_results):
    daemon.run("evidence", "submit", *two_results)
    daemon = rekey(arbiter, daemon, start)
    add(daemon, 5)
    [exported] = daemon.json("export", "-o", "ledger.jsonl")
    [last] = daemon.json("round", exported["rounds"])
    audit = json.loads(arbiter("audit", "--json", *GENESIS, "ledger.jsonl").stdout)
    assert (audit["entries"], audit["arbiter_changes"], audit["evidence"]) == (4, 1, 1)
    for name in "merkle_root", "ledger_root", "state_root":
        assert audit[name] == last[name]


def test_an_audit_names_what_is_wrong(arbiter, daemon):
    for n in 1, 2, 3:
        add(daemon, n)
    daemon.run("export", "-o", "ledger.jsonl")
    text = Path("ledger.jsonl").read_text()
    lines = json_lines(text)
    arbiter("audit", *GENESIS, "-", stdin="\ufeff" + text.replace("\n", "\r\n\r\n"))

    batch = bytearray(base64.b64decode(lines[2]["certified_batch"]))
    batch[-1] ^= 1
    forged = {**lines[2], "certified_batch": base64.b64encode(batch).decode()}
    for damaged, cause in [
        (lines[:2] + [forged] + lines[3:], "line 3: round 2: its batch"),
        (lines[:2] + lines[3:], "expected round 2"),
        (lines[:2] + [{**lines[2], "round_id": 9}], "holds round 2"),
        (lines[:3], "cut short after round 2"),
        (lines[:3] + lines[-1:], "ends after round 2"),
        (lines + lines[1:2], "more after"),
        ([{**lines[0], "fork_id": "0" * 64}] + lines[1:], "does not hash to its fork_id"),
        (lines[1:], "not the start"),
        ([], "empty"),
    ]:
        assert cause in arbiter("audit", *GENESIS, save("bad.jsonl", damaged), status=1).stderr
    assert "limit" in arbiter("audit", *GENESIS, "-", stdin="x" * (65 << 20), status=1).stderr
    arbiter("audit", *GENESIS, "absent.jsonl", status=2)
