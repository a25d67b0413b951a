"""Folds and their proofs on one arbiter, through the client and the API."""

import json
import subprocess
import time
from pathlib import Path

import grpc
import pytest

from programs import BIN, PATIENCE_S, json_lines, wait_for

RULES = """
rule Add { guard: tool == "add" effects: admit }
rule Folds { guard: tool like "fold.*" and caller != "stranger" effects: admit }
rule Spend { guard: tool == "spend" and state.fold("sum", "sum") >= n effects: admit }
"""
SUM = """return {
  init = function() return { sum = 0 } end,
  step = function(state, entry)
    if entry.tool == "add" then state.sum = state.sum + entry.event.n end
    return state
  end,
}"""
ENDLESS = "return { init = function() return {} end, step = function() while true do end end }"


def write(path, text):
    Path(path).write_text(text)
    return path


def add_all(daemon, numbers):
    daemon.run("admit", "--file", "-", "--set", "tool=add",
               stdin="n\n" + "".join(f"{n}\n" for n in numbers))


def prove(daemon, *flags, name="sum"):
    daemon.run("fold", "prove", name, *flags, "-o", "proof.json")
    return json.loads(Path("proof.json").read_text())


def settle(daemon, proof, status=0):
    [submitted] = daemon.json("fold", "submit", write("claim.json", json.dumps(proof)))
    return daemon.json("fold", "result", submitted["proof_id"], "--wait", status=status)[0]


@pytest.fixture
def daemon(start_daemon):
    """With 1 to 10 as its first entries, and then the fold that adds them up."""
    daemon = start_daemon(rules=RULES)
    add_all(daemon, range(1, 11))
    daemon.run("fold", "register", "sum", write("sum.lua", SUM), "--caller", "owner")
    return daemon


def test_a_rule_reads_only_results_that_extend_the_chain(daemon):
    assert settle(daemon, prove(daemon, "--from", 5))["feeds_rules"] is False
    assert daemon.json("admit", "tool=spend", "n=0", status=1)[0]["reason"] == "missing_input"
    first = prove(daemon, "--to", 4)
    assert json.loads(daemon.run("fold", "state", "sum").stdout) == {"sum": 15}
    assert settle(daemon, first)["feeds_rules"]
    daemon.run("admit", "tool=spend", "n=15")
    daemon.run("admit", "tool=spend", "n=16", status=1)

    second = prove(daemon, "--from", 5)
    assert second["Start-Root"] == first["State-Root"]
    del second["Signatures"]
    assert settle(daemon, second)["feeds_rules"]
    daemon.run("admit", "tool=spend", "n=55")
    assert daemon.run("fold", "state", "sum", "--to", 1).stdout.strip() == '{"sum":3}'


def test_the_daemon_and_an_export_give_the_same_verdict(arbiter, daemon):
    proof = prove(daemon)
    assert f"\nState-Root: {proof['State-Root']}\n" in arbiter("fold", "show", "proof.json").stdout
    daemon.run("export", "-o", "ledger.jsonl")
    for change, verdict, field in [
        ({}, "verified", ""),
        ({"State-Root": "blake3:" + "0" * 64}, "refuted", "State-Root"),
        ({"Skipped": 1, "Fold-Root": "mine"}, "refuted", "Fold-Root"),
        ({"Fold-Engine": "echo@2"}, "unverifiable", "Fold-Engine"),
        ({"Ledger-End": 2 ** 63 - 1}, "unverifiable", "Ledger-End"),
    ]:
        status = int(verdict != "verified")
        settled = settle(daemon, proof | change, status)
        offline = json.loads(arbiter("fold", "verify", "--json", "claim.json", "--ledger",
                                     "ledger.jsonl", status=status).stdout)
        for found in settled, offline:
            assert (found["verdict"], found["field"]) == (verdict, field)


def test_a_verdicts_receipt_proves_its_fields(arbiter, daemon):
    proof_id = settle(daemon, prove(daemon) | {"Skipped": 3}, status=1)["proof_id"]
    [line] = daemon.json("fold", "result", proof_id, "--receipt", status=1)
    verify = ("verify", "--genesis", "arbiter-data/genesis.json", "-")
    arbiter(*verify, stdin=json.dumps(line))
    forged = json.dumps(line | {"verdict": "verified"})
    assert "the receipt proves" in arbiter(*verify, stdin=forged, status=1).stderr


def test_what_is_wrong_is_said(arbiter, daemon):
    def complaint(*arguments, status):
        done = daemon.run("fold", *arguments, status=status)
        return done.stdout + done.stderr

    assert "never replaced" in complaint("register", "sum", "sum.lua", status=1)
    assert 'tool == "fold.register"' in complaint(
        "register", "other", "sum.lua", "--caller", "stranger", status=1)
    assert "does not start" in complaint(
        "register", "other", write("bad.lua", "while true do end"), status=1)
    assert "--fuel" in complaint("register", "other", "sum.lua", "--fuel", 10 ** 8, status=2)
    assert "no fold" in complaint("prove", "other", status=2)
    assert "prove it first" in complaint("state", "sum", status=2)
    assert "no entry 99" in complaint("prove", "sum", "--to", 99, status=2)
    assert "after its end" in complaint("prove", "sum", "--from", 3, "--to", 2, status=2)
    assert "no proof 0" in complaint("result", 0, "--wait", status=2)
    assert "Ledger-Start" in complaint("submit", write("empty.json", "{}"), status=2)
    assert "required" in daemon.run("admit", "tool=fold.register", "name=x", status=2).stderr
    prove(daemon)
    assert "not the start" in arbiter("fold", "verify", "proof.json", "--ledger", "sum.lua",
                                      status=2).stderr


def test_an_owner_learns_why_an_entry_was_skipped(daemon):
    [entry] = daemon.json("admit", "tool=add", "n=many")
    assert prove(daemon)["Skipped"] == 1
    [fold] = daemon.json("fold", "list")
    assert (fold["owner"], fold["last_skip"]["index"]) == ("owner", entry["index"])
    assert "sum.lua:4" in fold["last_skip"]["traceback"]
    assert f"last skipped entry {entry['index']}" in daemon.run("fold", "list").stdout


def test_results_are_listed_and_watched(api, daemon):
    stub, pb = api.connect(daemon), api.messages
    first = settle(daemon, prove(daemon))["proof_id"]
    watch = stub.WatchProofResults(pb.WatchProofResultsRequest(name="sum"), timeout=PATIENCE_S)
    watch.initial_metadata()
    with subprocess.Popen([BIN / "arbiter", "fold", "results", "--json", "--follow", "--addr",
                           daemon.address], stdout=subprocess.PIPE, text=True) as follower:
        try:
            assert json.loads(follower.stdout.readline())["proof_id"] == first
            proof = stub.ProveFold(pb.ProveFoldRequest(name="sum"), timeout=PATIENCE_S)
            second = stub.SubmitProof(pb.SubmitProofRequest(proof_json=proof.proof_json)).index
            assert json.loads(follower.stdout.readline())["proof_id"] == second
        finally:
            follower.kill()
    assert [(one.proof_id, one.verdict) for one in next(watch).results] == [(second, "verified")]
    assert [line["proof_id"] for line in daemon.json("fold", "results", "--limit", 1)] == [second]
    assert daemon.json("fold", "results", "other") == []
    with pytest.raises(grpc.RpcError) as caught:
        stub.SubmitProof(pb.SubmitProofRequest(proof_json="{}"))
    assert ("arbiter-not-recorded", "true") in caught.value.trailing_metadata()


def test_a_large_result_settles_across_a_crash(daemon, start_daemon):
    daemon.run("fold", "register", "wide", write("wide.lua", """return {
      init = function() return {} end,
      step = function(state, entry)
        if entry.index < 10 then
          for _ = 1, 20000 do state[#state + 1] = #state + 1 end
        end
        return state
      end,
    }"""))
    prove(daemon, name="wide")
    [submitted] = daemon.json("fold", "submit", "proof.json")
    wait_for(lambda: "fold_piece" in daemon.run("ledger", "--from", submitted["index"]).stdout)
    daemon.kill()
    daemon = start_daemon()
    daemon.run("fold", "result", submitted["proof_id"], "--wait")
    assert daemon.json("query", 'state.fold("wide", 200000)')[0]["value"] == 200000
    assert len(json.loads(daemon.run("fold", "state", "wide").stdout)) == 200000


def test_under_heavy_folds_everything_else_goes_on(daemon):
    for number in range(10):
        daemon.run("fold", "register", f"heavy{number}", write("endless.lua", ENDLESS),
                   "--fuel", 10 ** 7)
    add_all(daemon, [1] * 20000)
    # On a busy machine the folds' thread may be too late to say so, and the client gives up first.
    late = daemon.run("fold", "prove", "heavy0", "--timeout", 1, status=3).stderr
    assert "ask again later" in late or "gave no reply in 1 s" in late
    assert settle(daemon, prove(daemon))["verdict"] == "verified"
    daemon.run("admit", "tool=spend", "n=20055")
    heavy = [fold for fold in json_lines(daemon.run("fold", "--json", "list").stdout)
             if fold["name"] != "sum"]
    assert all(0 < fold["folded_entries"] < 20000 for fold in heavy)
    began = time.monotonic()
    assert daemon.stop() == 0 and time.monotonic() - began < 30
