"""Changing the rules of four arbiters."""

import collections
import csv
import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cluster import Network, Node, eventually, save_lines, stop_all, wait_until_level
from programs import json_lines, shared


def propose(node, *flags, **options):
    return node.json("propose", "--key", node.key, *flags, **options)[0]


def when_known(node, proposal):
    """Another arbiter may be a round behind the proposer."""
    eventually(node.status, lambda status: status["entries"] > proposal["index"])
    return proposal["proposal_id"]


def approve(nodes, proposal):
    for node in nodes:
        node.run("proposal", "approve", when_known(node, proposal), "--key", node.key)


def ending(node, proposal, **options):
    return node.json("proposal", "show", when_known(node, proposal), "--wait", **options)[0]


def verdicts(node, proposal):
    [shown] = node.json("proposal", "show", when_known(node, proposal))
    return [ballot["verdict"] for ballot in shown["ballots"]]


def test_a_rolling_upgrade(arbiter, site):
    network = site.init()
    first, second, third, laggard = network.nodes
    for node in second, third, laggard:
        network.configure(node, max_engine_version=1)
    network.start()
    receipts = network.add_through_each()
    assert [(status["engine_version"], status["max_engine_version"])
            for status in map(Node.status, network.nodes)] == [(1, 2), (1, 1), (1, 1), (1, 1)]

    upgrade = propose(first, "--engine-version", 2, "--approve")
    eventually(lambda: verdicts(second, upgrade) == ["passed"] + ["unsupported"] * 3)
    assert "engine" in second.run("proposal", "approve", 1, "--key", second.key, status=2).stderr
    for node in second, third:
        assert first.status()["engine_version"] == 1
        node.stop()
        receipts.append(network.add(first, 1))
        network.configure(node)
        node.start()
        eventually(lambda: verdicts(node, upgrade)[network.nodes.index(node)] == "passed")
        node.wait_until(role="voting", log="following")
        approve([node], upgrade)
    assert ending(first, upgrade)["status"] == "activated"
    assert "engine" in laggard.wait_until(role="outdated", engine_version=1)["detail"]
    receipts += network.add_through_each([first, second, third])
    assert first.status()["rule_version_hash"] == arbiter(
        "rules", "hash", site.rules, "--engine-version", 2).stdout.strip()
    assert "nap" in network.admit(first, "tool=nap", status=1).stdout

    network.configure(laggard)
    laggard.restart()
    laggard.wait_until(role="voting", engine_version=2, log="following")
    receipts.append(network.add(laggard, 1))
    wait_until_level(network.nodes)
    network.verify(receipts)
    network.audit(laggard)


def test_of_two_rivals_one_activates_once_an_absent_arbiter_is_back(site):
    cases = "".join(f'{{"tool": "add", "event": {{"n": {n}}}}}\n' for n in range(50))
    network = site.init(corpus=cases).start()
    first, second, third, fourth = network.nodes
    fourth.kill()
    rivals = [propose(node, "--mode", mode, "--approve")
              for node, mode in [(first, "admin"), (second, "readonly")]]
    approve([third], rivals[0])
    approve([third], rivals[1])
    when_known(third, rivals[0])
    assert "only its proposer" in third.run("proposal", "withdraw", 1, "--key", third.key,
                                            status=2).stderr
    fourth.start()
    eventually(lambda: verdicts(fourth, rivals[1]) == ["passed"] * 4)
    fourth.wait_until(role="voting", log="following")
    approve([fourth], rivals[1])
    assert ending(first, rivals[0], status=1)["status"] == "stale"
    first.run("proposal", "approve", 1, "--key", second.key, status=1)
    wait_until_level(network.nodes)
    third.restart("--join", first.address)
    assert third.json("versions", "list") == first.json("versions", "list")
    assert {node.status()["mode"] for node in network.nodes} == {"readonly"}


def rules_by_model(entries, standing_at):
    """The rule that should decide each rating, given the standing to complain in each round."""
    score, complaints = collections.Counter(), collections.Counter()
    for entry in entries:
        caller, event = entry["request"]["caller"], entry["request"]["event"]
        ratee, rating = str(event["ratee"]), event["rating"]
        if rating > 0 and complaints[caller] < 3:
            gain = min(rating * 100 + score[caller] * 200 // (score[caller] + 200), 1100)
            score[ratee] = min(score[ratee] + gain, 10000)
            yield "Praise"
        elif rating < 0 and score[caller] >= standing_at(entry["round_id"]):
            complaints[ratee] += 1
            yield "Complaint"
        else:
            yield "Muted" if rating > 0 else ""


class Load:
    """Sends the ratings round and round, through each arbiter in turn, until it is left."""

    def __init__(self, nodes, ratings):
        with open(ratings) as file:
            self.rows = itertools.cycle(list(csv.DictReader(file)))
        self.nodes = nodes
        self.decisions = {}
        self.is_over = threading.Event()

    def send(self):
        for number, node in enumerate(itertools.cycle(self.nodes)):
            requests = [{"caller": row["rater"], "id": f"{number}-{place}",
                         "event": {"ratee": int(row["ratee"]), "rating": int(row["rating"])}}
                        for place, row in enumerate(itertools.islice(self.rows, 100))]
            answers = node.json("admit", "--receipts", "--file", save_lines("load.jsonl", requests))
            self.decisions |= zip((one["id"] for one in requests), answers, strict=True)
            if self.is_over.is_set():
                return

    def __enter__(self):
        self.pool = ThreadPoolExecutor(1)
        self.sending = self.pool.submit(self.send)
        return self

    def __exit__(self, *_):
        self.is_over.set()
        self.pool.shutdown()
        self.sending.result()


def test_stricter_rules_a_rollback_and_a_fork_under_the_real_ratings(arbiter, site):
    ratings = shared("vectors/bitcoin-otc/soc-sign-bitcoinotc.csv")
    source = shared("workloads/kappa/ratings.kappa").read_text()
    site.rules.write_text(source)
    Path("stricter.kappa").write_text(source.replace("= 500", "= 2000"))
    Path("heavier.kappa").write_text(source.replace("by=1", "by=2"))
    network = site.init(callers="vouched").start()
    nodes = first, second, third, fourth = network.nodes
    corpus = propose(first, "--corpus", ratings, "--caller-field", "rater")
    approve(nodes[:3], corpus)
    ending(second, corpus)
    first.run("admit", "caller=patron", "ratee=novice", "rating=6")
    complaint = ("admit", "caller=novice", "ratee=rogue", "rating=-1")

    with Load(nodes, ratings) as load:
        stricter = ("--rules", "stricter.kappa", "--scope")
        narrow = propose(second, *stricter, "rating <= -5", status=1)
        assert (narrow["status"], narrow["parity"]["cases"]) == ("failed", 35592)
        assert 0 < narrow["parity"]["out_of_scope"] < narrow["parity"]["diverged"]
        assert narrow["parity"]["failures"]
        third.run(*complaint)

        right = propose(second, *stricter, "rating < 0", "--round", "+120", "--approve")
        assert right["parity"]["diverged"] == narrow["parity"]["diverged"]
        approve([third, fourth], right)
        assert {ending(node, right)["closed_round_id"] for node in nodes} == {right["round_id"]}
        third.run(*complaint, status=1)

        back = propose(fourth, "--rollback", 1, "--scope", "rating < 0", "--approve")
        approve([first, second], back)
        back_round = ending(third, back)["closed_round_id"]
        third.run(*complaint)
        heavier = propose(third, "--rules", "heavier.kappa", "--scope", "true", status=1)
        assert heavier["parity"]["effects_differ"] == 2820

    roots = wait_until_level(nodes)
    assert len({node.run("versions", "list").stdout for node in nodes}) == 1
    entries = [one for one in first.json("ledger") if "caller" in one["request"]]
    assert sorted((one["request"]["id"], one["index"]) for one in entries if "id" in one["request"]
                  ) == sorted((id, one["index"]) for id, one in load.decisions.items())
    strict_rounds = range(right["round_id"], back_round)
    assert [one["rule"] for one in entries] == list(
        rules_by_model(entries, lambda round_id: 2000 if round_id in strict_rounds else 500))
    sample = list(load.decisions.values())[::100]
    assert {(one["round_id"] >= right["round_id"]) + (one["round_id"] >= back_round)
            for one in sample} == {0, 1, 2}
    network.verify(sample)
    network.audit(second)

    port = site.ports.take_for_arbiters(4)
    [forked] = json_lines(first.run(
        "fork", "--json", "--dir", "next", "--reason", "RULE_UPGRADE", "--rules", "heavier.kappa",
        "--arbiters", 4, "--etcd", network.etcd.address, "--base-port", port).stdout)
    stop_all(nodes)
    fork = Network("next", [site.own(Node(f"next/node{i}", f"127.0.0.1:{port + i}"))
                            for i in range(4)], network.etcd).start()
    assert forked["divergence_event"] == roots["merkle_root"]
    assert fork.nodes[1].value('state.get("complaints", "rogue")') == 2
    receipts = fork.nodes[1].json(*complaint, "--receipts")
    assert fork.nodes[1].value('state.get("complaints", "rogue")') == 4
    assert fork.nodes[1].json("versions", "list")[-1]["rule_version_hash"] == heavier[
        "rule_version_hash"]
    fork.verify(receipts)
    network.verify(receipts, status=1)
