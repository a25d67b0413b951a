"""Proofs of fold on four arbiters."""

import json
import shutil
from pathlib import Path

import pytest

from cluster import wait_until_level, wait_until_voting
from programs import shared

RATINGS = "examples/ratings.lua"


@pytest.fixture
def rules(site):
    shutil.copy("examples/ratings.kappa", site.rules)


def prove(node):
    return node.json("fold", "prove", "ratings")[0]


def submit(node, proof, *flags, status=0):
    Path("proof.json").write_text(json.dumps(proof))
    return node.json("fold", "submit", "proof.json", *flags, status=status)[0]


def test_a_rule_admits_by_a_fold_over_the_real_ratings(arbiter, site, rules):
    ratings = shared("vectors/bitcoin-otc/soc-sign-bitcoinotc.csv")
    network = site.init(callers="vouched").start()
    first, second, third, fourth = network.nodes
    first.run("admit", "--file", ratings, "--caller-field", "rater", "--set", "tool=rate")
    first.run("fold", "register", "ratings", RATINGS, "--caller", "operator")
    proof = prove(first)
    state = json.loads(first.run("fold", "state", "ratings").stdout)
    assert (state["count"], state["sum"], proof["Skipped"]) == (35592, 36020, 0)
    assert (state["leader"], state["received"]["2642"]) == ("2642", 1041)

    refuted = submit(second, proof | {"State-Root": "blake3:" + "0" * 64}, "--wait", status=1)
    assert (refuted["verdict"], refuted["field"]) == ("refuted", "State-Root")
    trade = ("admit", "tool=trade")
    assert third.json(*trade, "caller=2642", status=1)[0]["reason"] == "missing_input"

    proof_id = submit(third, proof)["proof_id"]
    [verdict] = third.json("fold", "result", proof_id, "--wait", "--receipt")
    assert verdict["verdict"] == "verified"
    assert fourth.json(*trade, "caller=2642")[0]["rule"] == "Trade"
    distrusted = min(state["received"], key=state["received"].get)
    assert fourth.json(*trade, f"caller={distrusted}", status=1)[0]["rule"] == "TradeRefused"

    [read] = fourth.json("query", "--prove", 'state.fold("ratings", "received", 2642)')
    assert read["value"] == 1041
    network.verify([verdict, read])
    wait_until_level(network.nodes)
    network.audit(second)
    arbiter("fold", "verify", "proof.json", "--ledger", "export.jsonl", "--genesis",
            network.genesis)


def test_signed_callers_a_stopped_arbiter_and_one_that_joined(site):
    site.rules.write_text(Path("examples/ratings.kappa").read_text().replace(
        'caller == "operator"', 'caller != ""'))
    network = site.init().start()
    first, second, third, joiner = network.nodes
    signed = ("--key", network.caller_key)
    assert "--key" in first.run("fold", "register", "ratings", RATINGS, status=2).stderr
    first.run("fold", "register", "ratings", RATINGS, *signed)
    network.admit(first, "tool=rate", "ratee=bob", "rating=7")
    wait_until_level(network.nodes)
    joiner.restart("--join", first.address)
    wait_until_voting(network.nodes)
    assert "does not hold entry 0" in joiner.run("fold", "prove", "ratings", status=2).stderr

    # The joiner cannot verify, so the verdict needs all three of the others.
    third.stop()
    proof_id = submit(first, prove(first), *signed)["proof_id"]
    assert "not settled" in first.run("fold", "result", proof_id, "--wait", "--timeout", 1,
                                      status=3).stderr
    assert first.json("fold", "result", proof_id)[0]["verdict"] == "pending"
    third.start()
    assert joiner.json("fold", "result", proof_id, "--wait")[0]["verdict"] == "verified"
    assert joiner.value('state.fold("ratings", "received", "bob")') == 7

    wait_until_level(network.nodes)
    second.restart("--join", first.address)
    wait_until_voting(network.nodes)
    assert second.value('state.fold("ratings", "sum")') == 7
    assert submit(first, prove(first), *signed, "--wait", status=1)["cause"] == "no_quorum"
