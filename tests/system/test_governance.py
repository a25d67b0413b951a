"""Changing the rules of one arbiter."""

import json
import os
import subprocess
from pathlib import Path

import grpc
import pytest

from cluster import eventually, save_lines
from programs import json_lines, wait_for
from signing import now_ms, read_key

KEY = ("--key", "arbiter-data/arbiter.key")
TOO_FAR = ("--round", "+100000")


def limited_to(limit, step=1):
    return (f'rule Pay {{ guard: tool == "pay" and n <= {limit} and mode == "normal"\n'
            f'           effects: state.add("paid", by={step}) }}\n')


def saved(name, text):
    Path(name).write_text(text)
    return name


def pays(daemon, n):
    [decision] = json_lines(daemon.run("check", "--json", "--file", save_lines(
        "probe.jsonl", [{"tool": "pay", "event": {"n": n}}])).stdout)
    return decision["admitted"]


def propose(daemon, *flags, **options):
    return daemon.json("propose", *KEY, *flags, **options)[0]


def enact(daemon, *flags):
    assert (done := propose(daemon, *flags, "--approve", "--wait"))["status"] == "activated"
    return done


def audit(arbiter, daemon):
    daemon.run("export", "-o", "export.jsonl")
    arbiter("audit", "--genesis", "arbiter-data/genesis.json", "export.jsonl")


@pytest.fixture
def daemon(start_daemon):
    """Admits payments up to 10, and has those of 1 to 12 as its corpus."""
    daemon = start_daemon(rules=limited_to(10))
    cases = saved("cases.csv", "n\n" + "".join(f"{n}\n" for n in range(1, 13)))
    assert "proves nothing" in enact(daemon, "--corpus", cases, "--set", "tool=pay")["summary"]
    return daemon


def test_a_change_from_proposal_to_rollback(arbiter, daemon):
    receipts = daemon.json("admit", "--receipts", "tool=pay", "n=9")
    stricter = ("--rules", saved("stricter.kappa", limited_to(7)))
    narrow = propose(daemon, *stricter, "--scope", "n > 8", status=1)
    assert (narrow["status"], narrow["parity"]["out_of_scope"]) == ("failed", 1)
    assert 'case 8: {"event":{"n":8}' in daemon.run("proposal", "show", 2, status=1).stdout
    assert daemon.json("proposal", "approve", 2, *KEY, status=1)[0]["approvals"] == 0

    right = propose(daemon, *stricter, "--scope", "n > 7", "--round", "+8", "--note", "\x1b[2J")
    assert (right["status"], right["parity"]["diverged"]) == ("pending", 3)
    assert "\x1b" not in daemon.run("proposal", "list").stdout
    assert daemon.run("proposal", "source", 3).stdout == limited_to(7)
    assert "has another" in daemon.run("proposal", "approve", 3, *KEY, "--digest", narrow["digest"],
                                       status=2).stderr
    assert "still pending" in daemon.run("proposal", "show", 3, "--wait", "--timeout", 1,
                                         status=3).stderr
    assert pays(daemon, 9)
    [done] = daemon.json("proposal", "approve", 3, *KEY, "--digest", right["digest"], "--wait")
    assert done["closed_round_id"] == right["round_id"] and not pays(daemon, 9)
    assert [(one["name"], one["stance"]) for one in done["ballots"]] == [("dev", "approved")]
    receipts += daemon.json("admit", "--receipts", "tool=pay", "n=9", status=1)

    first_hash = arbiter("rules", "hash", "rules.kappa").stdout.strip()
    back = enact(daemon, "--rollback", first_hash[:8], "--scope", "n > 7", "--round", "+5")
    assert back["changes"] == ["rules"] and pays(daemon, 9)
    versions = daemon.json("versions", "list")
    assert [one["rule_version_hash"] for one in versions] == [
        first_hash, first_hash, right["rule_version_hash"], first_hash]
    assert (versions[2]["first_round_id"], versions[2]["last_round_id"]) == (
        right["round_id"], back["round_id"] - 1)
    assert daemon.run("versions", "source", 2).stdout == limited_to(7)
    assert len(json_lines(daemon.run("versions", "corpus").stdout)) == 12
    assert daemon.run("versions", "corpus", 0).stdout == ""
    arbiter("verify", "--genesis", "arbiter-data/genesis.json", save_lines("r.jsonl", receipts))
    audit(arbiter, daemon)


def test_the_mode_and_the_corpus_change_the_same_way(daemon):
    assert propose(daemon, "--mode", "readonly", status=1)["parity"]["out_of_scope"] == 10
    enact(daemon, "--mode", "readonly", "--scope", 'tool == "pay"', "--in", "1s")
    assert daemon.json("status")[0]["mode"] == "readonly"
    assert daemon.json("query", "mode")[0]["value"] == "readonly"
    assert not pays(daemon, 1)
    enact(daemon, "--no-corpus")
    shared_hash = daemon.json("status")[0]["rule_version_hash"]
    refusal = daemon.run("propose", *KEY, "--rollback", shared_hash, status=2)
    assert "give a number" in refusal.stderr
    enact(daemon, "--rollback", 1)
    assert pays(daemon, 1) and daemon.run("versions", "corpus").stdout == ""


def test_an_epoch_comes_on_an_idle_network(start_daemon):
    daemon = start_daemon("--genesis", saved("draft.json", '{"epoch_ms": 1000}'),
                          rules=limited_to(10))
    done = enact(daemon, "--mode", "admin", "--epoch", "+2")
    founding, changed = daemon.json("versions", "list")
    assert (changed["from_time_ms"] - founding["from_time_ms"]) // 1000 >= done["epoch"] >= 2


def test_how_proposals_end_without_activating(daemon):
    change = ("--rules", saved("wider.kappa", limited_to(20)), "--scope", "n > 10")
    ids = [propose(daemon, *change, *TOO_FAR)["proposal_id"] for _ in range(3)]
    late = propose(daemon, *change, "--round", "+6")["proposal_id"]
    assert "limit" in daemon.run("propose", *KEY, *change, status=2).stderr
    assert len(daemon.json("proposal", "list", "--open")) == 4
    daemon.run("proposal", "withdraw", ids[0], *KEY)
    daemon.run("proposal", "approve", ids[1], *KEY)
    assert "scheduled" in daemon.run("proposal", "withdraw", ids[1], *KEY, status=2).stderr
    [rejected] = daemon.json("proposal", "reject", ids[1], *KEY, "--reason", "too lax")
    assert rejected["ballots"][0]["reason"] == "too lax"
    for _ in range(3):
        daemon.run("admit", "tool=pay", "n=1")
    assert "no quorum" in daemon.json("proposal", "show", late, status=1)[0]["cause"]
    enact(daemon, "--no-corpus")
    assert [one["status"] for one in daemon.json("proposal", "list")] == [
        "activated", "withdrawn", "rejected", "stale", "expired", "activated"]
    assert "no longer holds" in daemon.run("proposal", "source", late, status=2).stderr
    assert not pays(daemon, 11)


def test_bad_proposals_are_refused_with_the_cause(arbiter, daemon):
    before = daemon.json("status")
    good = ("--rules", saved("good.kappa", limited_to(20)))
    tie = saved("tie.kappa", limited_to(10) + limited_to(20, 2).replace("Pay", "PayTwice"))
    erasing = saved("erasing.kappa", 'rule A { guard: tool == "a" effects: state.delete("x") }')
    for flags, cause in [
        (["--rules", erasing], "AX-01"),
        (["--rules", tie], "PayTwice"),
        (["--rules", saved("empty.kappa", "")], "has no rules"),
        (["--rules", "rules.kappa"], "changes nothing"),
        ([*good, "--round", 1], "round 1 is not in the future"),
        ([*good, "--epoch", 0], "epoch 0 is not in the future"),
        ([*good, "--round", "soon"], "--round takes a number"),
        ([*good, "--in", "9999h"], "name an --epoch"),
        ([*good, "--in", "1s", "--epoch", 3], "only one of"),
        ([*good, "--scope", "n >"], "scope:1"),
        (["--rollback", 7], 'no version "7"'),
        (["--corpus", saved("cut.jsonl", '{"tool": "pay"}\n{"tool"')], "line 2"),
        (["--mode", "loud"], "readonly"),
        (["--engine-version", 99], "versions 1 to"),
        ([], "say what to change"),
    ]:
        assert cause in daemon.run("propose", *KEY, *flags, status=2).stderr
    arbiter("keygen", "--out", "other.key")
    assert "not an arbiter" in daemon.run("propose", "--key", "other.key", *good, status=2).stderr
    assert "no proposal 9" in daemon.run("proposal", "show", 9, "--wait", status=2).stderr
    after = daemon.json("status")
    assert (after[0]["entries"], after[0]["version"]) == (before[0]["entries"], 1)

    double = saved("double.kappa", limited_to(10, 2))
    effects = propose(daemon, "--rules", double, "--scope", "true", status=1)
    assert effects["parity"]["effects_differ"] == 10


def test_a_stock_client_proposes_and_approves(api, daemon):
    stub, pb, key = api.connect(daemon), api.messages, read_key(KEY[1])

    def act(call, message):
        message.public_key = bytes(key.verify_key)
        message.signature = key.sign(call(message).to_sign).signature
        return call(message).proposal

    def proposed(rules):
        return act(stub.Propose, pb.ProposeRequest(time_ms=now_ms(), base=1, rules=rules,
                                                   scope="n > 10")).proposal_id

    def ending(proposal_id):
        return list(stub.WatchProposal(pb.GetProposalRequest(proposal_id=proposal_id)))[-1]

    broken = ending(proposed('rule A { guard: tool == "a" effects: state.delete("x") }'))
    assert (broken.status, broken.finding.verdict) == ("failed", "invalid")
    assert "AX-01" in broken.cause
    for call, status in (stub.Withdraw, "withdrawn"), (stub.Reject, "rejected"):
        assert act(call, pb.MotionRequest(proposal_id=proposed(limited_to(11)))).status == status

    long_rules = limited_to(20) + "// Enough for several parts.\n" * 5000
    motion = pb.MotionRequest(proposal_id=proposed(long_rules), public_key=bytes(key.verify_key))
    with pytest.raises(grpc.RpcError, match="signature"):
        stub.Approve(pb.MotionRequest(proposal_id=motion.proposal_id, signature=bytes(64),
                                      public_key=motion.public_key))
    act(stub.Approve, motion)
    done = ending(motion.proposal_id)
    assert (done.status, json.loads(done.finding.parity_json)["diverged"]) == ("activated", 2)
    assert stub.GetText(pb.GetTextRequest()).text.decode() == long_rules
    with pytest.raises(grpc.RpcError, match="stale"):
        proposed(limited_to(30))


def wait_for_log(daemon, text, count=1):
    wait_for(lambda: daemon.log().count(text) >= count)


def test_parity_holds_up_no_request_and_outlasts_a_crash(start_daemon):
    slow = 'rule Slow { guard: tool == "slow" and decay(n, 1, 9000) > 0 effects: admit }'
    cases = '{"tool": "slow", "event": {"n": 1000000000}}\n' * 10000
    daemon = start_daemon("--genesis", save_lines("draft.json", [{"corpus": cases}]), rules=slow)
    with subprocess.Popen(["arbiter", "propose", "--addr", daemon.address, *KEY, "--mode", "admin"],
                          stderr=subprocess.DEVNULL) as proposing:
        wait_for_log(daemon, "examining proposal 1")
        daemon.run("admit", "tool=slow", "n=1000000000")
        daemon.kill()
    assert proposing.returncode == 3 and "examined proposal 1" not in daemon.log()
    [done] = start_daemon().json("proposal", "approve", 1, *KEY, "--wait")
    assert (done["status"], done["parity"]["cases"]) == ("activated", 10000)


def test_dev_follows_its_rules_file(arbiter, start_daemon):
    daemon = start_daemon(rules=limited_to(10))
    saved("rules.kappa", limited_to(20, 2))
    wait_for_log(daemon, "as version 1")
    assert daemon.json("admit", "tool=pay", "n=20")[0]["effects"][0][-1] == 2
    os.rename(saved(".rules.swp", limited_to(30)), "rules.kappa")
    wait_for_log(daemon, "as version 2")

    for text, cause in [(limited_to(40)[:30], "rules.kappa:1:"), ("", "it has no rules"),
                        ("// A comment.\n" + limited_to(30), "has the rules of version 2")]:
        saved("rules.kappa", text)
        wait_for_log(daemon, cause)
    os.remove("rules.kappa")
    wait_for_log(daemon, "cannot open")
    with open("rules.kappa", "w") as slow:
        print(limited_to(1), file=slow, flush=True)
        wait_for_log(daemon, "open for writing")
        assert pays(daemon, 30) and not pays(daemon, 31)
        slow.write('rule Large { guard: tool == "pay" and n <= 40 effects: admit }')
    wait_for_log(daemon, "as version 3")
    assert pays(daemon, 40)

    daemon.stop()
    daemon = start_daemon(rules=limited_to(50))
    assert pays(daemon, 50)
    assert [one["proposal_id"] for one in daemon.json("versions", "list")] == [None, 1, 2, 3, 4]
    assert daemon.run("versions", "source", 1).stdout == limited_to(20, 2)
    audit(arbiter, daemon)


def test_an_edit_meets_the_corpus_too(daemon):
    saved("rules.kappa", limited_to(10, 2))
    wait_for_log(daemon, "proposal show 2")
    saved("rules.kappa", limited_to(5))
    eventually(lambda: not pays(daemon, 6))
    assert [one["status"] for one in daemon.json("proposal", "list")] == [
        "activated", "failed", "activated"]
