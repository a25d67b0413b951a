"""Pruning, and all that might want what is pruned."""

import json
import random
import time
from pathlib import Path

import grpc
import pytest

from cluster import eventually, save_lines, wait_until_level, wait_until_voting
from programs import run

RULES = 'rule Any { guard: true effects: state.add("n", by=1) }\n'
BRIEF = {"request_id_ttl_ms": 1000, "dispute_window_ms": 1000}
RATINGS = "examples/ratings.lua"


@pytest.fixture
def daemon(start_daemon):
    return start_daemon("--genesis", save_lines("draft.json", [BRIEF]), rules=RULES)


def admit(daemon, *arguments):
    return daemon.json("admit", "--receipts", "tool=any", *arguments)[0]


def add(node):
    return node.json("admit", "--receipts", "tool=add", "n=1")[0]


def outlast_the_retention():
    time.sleep(1.1)


def prune(daemon, start_daemon):
    """All but the last entry, which it gives with the new daemon."""
    outlast_the_retention()
    last = admit(daemon, "--id", "last")
    daemon.kill()
    daemon = start_daemon("--retention", "1s")
    eventually(lambda: daemon.json("status")[0]["first_round_id"] == last["round_id"] - 1)
    return daemon, last


def size_of_tables():
    return sum(path.stat().st_size for path in Path("arbiter-data/db").glob("*.sst"))


def test_old_rounds_go_with_their_room_and_their_receipts_still_verify(daemon, start_daemon,
                                                                       arbiter, api):
    noise = random.Random(1)
    old = daemon.json("admit", "--receipts", "--file", save_lines("old.jsonl", [
        {"event": {"noise": noise.randbytes(5000).hex()}} for _ in range(301)]))
    old.append(admit(daemon, "--id", "old"))
    daemon, last = prune(daemon, start_daemon)
    assert size_of_tables() > 3_000_000
    eventually(daemon.log, lambda log: "the entries start at 302" in log)
    assert size_of_tables() < 100_000

    daemon.kill()
    daemon = start_daemon()
    genesis = ("--genesis", "arbiter-data/genesis.json")
    arbiter("verify", *genesis, save_lines("old.jsonl", old))
    assert daemon.json("query", 'state.get("n")')[0]["value"] == 303
    assert daemon.json("receipt", 302) == [last]
    for arguments in (["receipt", 301], ["round", 1], ["ledger", "--from", 0],
                      ["export", "-o", "out"],
                      ["export", "--format", "csv", "--from", 5, "-o", "out"],
                      ["rules", "parity", "rules.kappa", "rules.kappa", "--live"]):
        refusal = run("arbiter", *arguments, "--addr", daemon.address, status=2).stderr
        assert "has pruned up to there, so its entries start at 302" in refusal
    assert not Path("out").exists()
    with pytest.raises(grpc.RpcError, match="does not hold entry 300"):
        api.connect(daemon).GetCheckpoint(api.messages.GetCheckpointRequest(ledger_sizes=[301]))

    listed = daemon.run("ledger", "--json")
    assert json.loads(listed.stdout)["index"] == 302 and "no entries before 302" in listed.stderr
    assert daemon.json("export", "--format", "jsonl", "-o", "out")[0]["first_index"] == 302

    fork = ("--reason", "EXPERIMENTAL", "--dir", "next")
    assert "give --backup" in daemon.run("fork", *fork, status=2).stderr
    run("arbiterd", "backup", "--to", "backup")
    arbiter("fork", *fork, "--backup", "backup")
    checked = json.loads(run("arbiterd", "check", "--json", "--data", "next/node0/data").stdout)
    assert (checked["first_round_id"], checked["entries"]) == (last["round_id"] - 1, 303)


def test_a_retry_gets_its_first_answer_for_as_long_as_its_id_is_known(start_daemon):
    daemon = start_daemon("--genesis", save_lines("draft.json", [BRIEF]), "--retention", "1s",
                          rules=RULES)
    answers = {}
    deadline = time.monotonic() + 2
    while time.monotonic() < deadline or not daemon.json("status")[0]["first_round_id"]:
        # Each id comes round again and again, before and after it has expired.
        requests = save_lines("requests.jsonl", [{"tool": "any"}] * min(len(answers) + 1, 200))
        for answer in daemon.json("admit", "--receipts", "--id-prefix", "r", "--file", requests):
            assert answer["repeated"] == (answer["index"] in answers)
            assert answers.setdefault(answer["index"], answer["receipt"]) == answer["receipt"]


def test_a_registered_fold_holds_pruning_back(daemon, start_daemon):
    admit(daemon)
    run("arbiter", "fold", "register", "ratings", RATINGS, "--addr", daemon.address)
    outlast_the_retention()
    admit(daemon)
    daemon.stop()
    daemon = start_daemon("--retention", "1s")
    eventually(daemon.log, lambda log: "nothing is pruned, as a fold is registered" in log)
    assert daemon.json("status")[0]["first_round_id"] == 0
    daemon.run("fold", "prove", "ratings", "-o", "proof.json")


def test_a_fold_that_comes_after_pruning_says_what_it_lacks(daemon, start_daemon):
    admit(daemon)
    daemon, _ = prune(daemon, start_daemon)
    daemon.run("fold", "register", "ratings", RATINGS)
    assert "does not hold entry 0, where every fold starts" in daemon.run(
        "fold", "prove", "ratings", "-o", "proof.json", status=2).stderr


@pytest.mark.parametrize("retention, cause", [
    ("23h", "`request_id_ttl_ms` is 86400000"),
    *((text, 'expected "forever"') for text in ("0d", "90", "-1d", "1.5d", "1w", "9" * 20 + "d")),
])
def test_a_retention_that_is_too_short_or_misspelled_is_refused(retention, cause):
    assert cause in run("arbiterd", "--dev", "--listen", "127.0.0.1:0", f"--retention={retention}",
                        status=2).stderr


def test_a_peer_from_before_the_pruned_rounds_is_told_to_join_and_does(site):
    network = site.init(callers="vouched", **BRIEF)
    *others, late = network.nodes
    for node in others:
        network.configure(node, retention="1s")
    old = [add(node) for node in network.start().nodes]
    wait_until_level(network.nodes)
    late.stop()
    missed = [add(node) for node in others]
    outlast_the_retention()
    add(others[0])
    for node in others:
        node.wait_until(first_round_id=missed[-1]["round_id"])
    network.wait_until_trimmed()

    late.start()
    eventually(late.status, lambda status: "restart it with --join" in status["detail"])
    late.restart("--join", others[0].address)
    wait_until_voting(network.nodes)
    others[1].kill()
    network.verify([*old, *missed, add(late)])
    assert late.value('state.get("sum")') == 9
