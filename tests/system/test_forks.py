"""Forks of networks of one arbiter and of four."""

import base64
import hashlib
import json
import shutil
import subprocess
from pathlib import Path

import grpc
import pytest

from cluster import (RULES, Etcd, Network, Node, eventually, save_lines, wait_until_level,
                     wait_until_voting)
from programs import BIN, json_lines, run_arbiter
from signing import Caller, sign_vote

DOUBLING = RULES.replace('effects: state.add("sum", by=n)', 'effects: state.add("sum", by=2 * n)')
OPEN_TO_PROGRAMS = RULES + """
rule Programs { guard: tool like "fold.*" or tool like "contract.*" or tool == "rate"
                effects: admit }
"""
WATCH = """
seiyaku Watch {
  state int seen;
  register_trigger forked { call note; on pipeline merge; }
  hajimari() { seen = 1; }
  kotoage fn note() { seen = seen + 10; }
  kotoage fn count() -> int { return seen; }
}
"""
SUM = 'state.get("sum")'


def network_in(site, folder, port, arbiters=1, etcd=None):
    nodes = [site.own(Node(f"{folder}/node{i}", f"127.0.0.1:{port + i}")) for i in range(arbiters)]
    network = Network(folder, nodes, etcd)
    network.caller_key = Path("net/caller.key")
    return network


def lone_network(site, *flags):
    port = site.ports.take_for_arbiters()
    run_arbiter("init", "--dir", "net", "--rules", site.rules, "--base-port", port, *flags)
    return network_in(site, "net", port).start()


def fork(site, folder, *flags, arbiters=1, etcd=None, reason="EXPERIMENTAL"):
    """Gives the fork once it has certified a round. What was printed is its `origin`."""
    port = site.ports.take_for_arbiters(arbiters)
    flags += ("--etcd", etcd.address) if etcd else ()
    made = run_arbiter("fork", "--json", "--dir", folder, "--reason", reason, "--base-port", port,
                       "--arbiters", arbiters, *flags)
    network = network_in(site, folder, port, arbiters, etcd).start()
    network.origin = json.loads(made.stdout)
    eventually(network.nodes[0].status,
               lambda status: status["certified_round_id"] > network.origin["round_id"] + 1)
    return network


def test_fork_names_its_missing_program():
    alone = shutil.copy(BIN / "arbiter", Path.cwd() / "alone")
    done = subprocess.run([alone, "fork", "--dir", "next", "--reason", "EMERGENCY"],
                          capture_output=True, text=True)
    assert done.returncode == 2 and "arbiter-fork, which must be installed" in done.stderr


def test_a_rule_upgrade_and_a_fork_of_that_fork(site, arbiter, api):
    parent = lone_network(site)
    [old] = parent.nodes
    before = parent.add(old, 5, "--id", "once")
    [shared] = old.json("round", before["round_id"])
    Path("doubling.kappa").write_text(DOUBLING)
    after = parent.add(old, 100)
    child = fork(site, "child", "--addr", old.address, "--rules", "doubling.kappa", "--round",
                 shared["round_id"], "--parent", parent.genesis, reason="RULE_UPGRADE")
    [new] = child.nodes

    rules = arbiter("rules", "hash", "doubling.kappa").stdout.strip()
    spec_id = hashlib.sha256(
        bytes.fromhex(shared["fork_id"] + shared["merkle_root"] + rules) + b"RULE_UPGRADE")
    status = new.status()
    assert (status["fork_id"], status["rule_version_hash"]) == (spec_id.hexdigest(), rules)
    [latest] = new.json("round", status["round_id"])
    assert latest["votes"] == [sign_vote(new.key, latest)]

    assert child.add(new, 5, "--id", "once") == before | {"repeated": True}
    own = child.add(new, 1)
    assert (old.value(SUM), new.value(SUM)) == (105, 7)
    hard = new.json("receipt", 0, "--finality", "HARD")
    child.verify([before, own, *hard, *new.json("query", "--prove", SUM)])
    assert "left after round 1" in child.verify([after], status=1).stderr
    assert "it is from the network" in parent.verify([own], status=1).stderr

    new.restart()
    child.audit(new)
    new.stop()
    grandchild = fork(site, "grandchild", "--ledger", "export.jsonl", reason="EMERGENCY")
    [newest] = grandchild.nodes
    last = grandchild.add(newest, 10)
    assert newest.value(SUM) == 27
    assert [entry["request"]["event"]["n"] for entry in newest.json("ledger")] == [5, 1, 10]
    assert len(newest.json("versions", "list")) == 3
    newest.run("checkpoint", "-o", "pinned.json", save_lines("old.jsonl", [before, own]))
    grandchild.verify([before, own, last], "--checkpoint", "pinned.json")
    grandchild.audit(newest)

    line = newest.json("ancestry", "--from", parent.genesis)
    assert [one["fork_id"] for one in line] == [parent.fork_id, child.fork_id, grandchild.fork_id]
    assert line == json_lines(arbiter("ancestry", "--json", "--genesis", grandchild.genesis).stdout)
    forks = api.connect(newest).GetAncestry(api.messages.GetAncestryRequest()).forks
    assert [(one.reason, one.divergence_event.hex(), one.network_id.hex()) for one in forks] == [
        (one["reason"], one["divergence_event"], one["network_id"]) for one in line[1:]]
    assert "does not descend" in arbiter("ancestry", "--genesis", child.genesis, "--from",
                                         grandchild.genesis, status=1).stderr
    # A round from before a fork is forked from the ancestor that made it.
    again = arbiter("fork", "--json", "--dir", "again", "--reason", "RULE_UPGRADE", "--ledger",
                    "export.jsonl", "--round", 1, "--rules", "doubling.kappa")
    assert json.loads(again.stdout)["fork_id"] == child.fork_id
    assert "opens a fork" in arbiter("fork", "--dir", "none", "--reason", "EMERGENCY", "--ledger",
                                     "export.jsonl", "--round", 2, status=2).stderr


def test_two_forks_with_one_id_cannot_pass_for_each_other(site, api):
    parent = lone_network(site)
    parent.add(parent.nodes[0], 1)
    one, other = (fork(site, name, "--addr", parent.nodes[0].address) for name in ("one", "other"))
    [node], [stranger] = one.nodes, other.nodes
    assert one.fork_id == other.fork_id
    assert "it is from the network" in one.verify([other.add(stranger, 1)], status=1).stderr
    assert one.admit(stranger, "--genesis", one.genesis, "tool=add", "n=1", status=2)

    def admit(name):
        caller = Caller(one)
        caller.fork_id = bytes.fromhex(name)
        envelope = caller.envelope(("add", "", {"n": 1}))
        return api.connect(node).Admit(api.messages.AdmitRequest(envelope=envelope))

    for name in one.fork_id, other.origin["network_id"], parent.fork_id:
        with pytest.raises(grpc.RpcError, match="the envelope is for the network"):
            admit(name)
    admit(one.origin["network_id"])
    assert node.value(SUM) == 2

    stranger.stop()
    stranger.configure(other.genesis, [node])
    stranger.start()
    [peer] = eventually(lambda: stranger.status()["peers"], lambda peers: peers[0]["differs"])
    assert (peer["differs"], peer["connected"]) == ("fork_id", False)
    stranger.stop()
    stranger.configure(one.genesis, [node])
    stranger.launch()
    assert stranger.process.wait() != 0 and "a key serves one network" in stranger.log()
    stranger.process = None


def test_folds_and_contracts_go_on(site, arbiter):
    site.rules.write_text(OPEN_TO_PROGRAMS)
    Path("watch.ko").write_text(WATCH)
    [old] = lone_network(site, "--callers", "vouched").nodes
    old.run("contract", "deploy", "watch", "watch.ko", "--caller", "operator")
    old.run("fold", "register", "ratings", "examples/ratings.lua", "--caller", "operator")

    def settle_a_rating(node, rating):
        node.run("admit", "caller=a", "tool=rate", "ratee=bob", f"rating={rating}")
        node.run("fold", "prove", "ratings", "-o", "proof.json")
        node.run("fold", "submit", "proof.json", "--wait")

    settle_a_rating(old, 7)
    child = fork(site, "child", "--addr", old.address)
    [new] = child.nodes
    assert new.value('state.fold("ratings", "sum")') == 7
    fired = [entry for entry in new.json("ledger")
             if entry["request"]["tool"] == "arbiterd.trigger"]
    assert [entry["round_id"] for entry in fired] == [child.origin["round_id"] + 2]
    assert new.json("contract", "call", "watch", "count", "--caller", "a")[0]["result"] == 11

    settle_a_rating(new, 2)
    assert new.value('state.fold("ratings", "sum")') == 9
    child.audit(new)
    arbiter("fold", "verify", "proof.json", "--ledger", "export.jsonl", "--genesis", child.genesis)


def test_bad_input_leaves_nothing_behind(site, arbiter):
    parent = lone_network(site)
    [node] = parent.nodes
    live = ("--addr", node.address)

    def refusal(*flags, folder="made/fork", reason="EMERGENCY", status=2):
        held = set(Path().iterdir())
        done = arbiter("fork", "--dir", folder, "--reason", reason, *flags, status=status)
        assert set(Path().iterdir()) == held
        return done.stderr

    assert "no certified round" in refusal(*live)
    parent.add_through_each([node, node])
    node.run("export", "-o", "export.jsonl")
    assert "round 3 is not certified" in refusal(*live, "--round", 3)
    assert "round 3 is not certified" in refusal("--ledger", "export.jsonl", "--round", 3)
    assert "exists" in refusal(*live, folder="net")
    assert "RULE_UPGRADE" in refusal(*live, reason="whim")
    assert "a key serves one network" in refusal(*live, "--arbiter", f"old={node.public_key}")
    assert "epoch_ms" in refusal(*live, "--genesis", save_lines("draft.json", [{"epoch_ms": 5}]))
    Path("bad.kappa").write_text("rule Half { guard: n < 0.5 effects: admit }")
    assert "bad.kappa:1:" in refusal(*live, "--rules", "bad.kappa")
    arbiter("init", "--dir", "stranger", "--rules", site.rules)
    assert "is of the network" in refusal(*live, "--parent", "stranger/genesis.json")

    first, one, two, last = json_lines(Path("export.jsonl").read_text())
    batch = base64.b64decode(two["certified_batch"])
    vote = bytes.fromhex(node.json("round", 2)[0]["votes"][0]["signature"])

    def edited(old, new):
        return two | {"certified_batch": base64.b64encode(batch.replace(old, new)).decode()}

    for lines, cause in (
            ([first, one, two], "cut short"),
            ([first, two, last], "expected round 1"),
            ([one, two, last], "not the start of an export"),
            ([first, one, edited(b"add", b"sub"), last], "not the one that was signed"),
            ([first, one, edited(vote, bytes(64)), last], "round 2 is not certified")):
        assert cause in refusal("--ledger", save_lines("damaged.jsonl", lines))
    arbiter("fork", "--dir", "saved", "--reason", "EMERGENCY", "--ledger", "damaged.jsonl",
            "--round", 1)
    node.stop()
    refusal(*live, "--timeout", 1, status=3)


def test_parties_recover_a_network_whose_votes_have_split(site, network):
    first, second, third, fourth = network.nodes
    before = network.add_through_each()
    round_id = wait_until_level(network.nodes)["round_id"]
    for survivor in first, second:
        survivor.run("export", "-o", f"{survivor.name}.jsonl")
    # Half of them follow a copy of the log, which then goes its own way.
    copy = site.own(Etcd("copy", "127.0.0.1", site.ports.take(range(2))))
    network.etcd.back_up(copy.data)
    copy.start()
    for node in third, fourth:
        node.configure(network.genesis, network.nodes, [copy], network.prefix)
        node.restart()
    wait_until_voting(network.nodes)
    for node in first, third:
        network.admit(node, "--finality", "SOFT", "tool=add", "n=1000")
    one, other = first.status(), third.status()
    assert one["round_id"] == other["round_id"] and one["merkle_root"] != other["merkle_root"]
    assert one["certified_round_id"] == other["certified_round_id"] == round_id
    uncertified = run_arbiter("fork", "--dir", "none", "--reason", "CONSENSUS_SPLIT", "--addr",
                              first.address, "--round", round_id + 1, status=2)
    assert "is not certified" in uncertified.stderr
    third.kill()
    fourth.kill()
    second.kill()
    second.configure(network.genesis, network.nodes, [site.node("no-etcd")], network.prefix)
    second.start()

    nodes = [site.node_with_new_key(f"party{i}") for i in range(4)]
    keys = [f"--arbiter=party{i}={node.public_key}" for i, node in enumerate(nodes)]
    sources = [("--addr", first.address), ("--addr", second.address),
               ("--ledger", f"{first.name}.jsonl"), ("--ledger", f"{second.name}.jsonl")]
    ids = set()
    for node, source in zip(nodes, sources):
        keys.reverse()
        made = node.folder / "fork"
        done = run_arbiter("fork", "--json", "--dir", made, "--round", round_id, *source,
                           "--reason", "CONSENSUS_SPLIT", *keys)
        ids.add(json.loads(done.stdout)["network_id"])
        node.data = made / "data"
        node.configure(made / "genesis.json", nodes, network.etcd.members, "/recovered/")
    assert len(ids) == 1
    child = Network("party0/fork", nodes, network.etcd).start()
    child.caller_key = network.caller_key
    child.verify(before + child.add_through_each())
    wait_until_level(nodes)
    assert nodes[3].value(SUM) == 8


def test_a_fork_of_four_is_joined_governed_and_forked(site):
    parent = lone_network(site)
    parent.add(parent.nodes[0], 1)
    child = fork(site, "child", "--addr", parent.nodes[0].address, arbiters=4,
                 etcd=site.start_etcd())
    *others, joiner = child.nodes
    joiner.stop()
    shutil.rmtree(joiner.data)
    joiner.launch()
    assert joiner.process.wait() != 0 and "--join" in joiner.log()
    joiner.process = None
    joiner.start("--join", others[0].address)
    wait_until_voting(child.nodes)
    others[2].stop()
    child.verify([child.add(joiner, 1)])

    voters = [*others[:2], joiner]
    Path("stricter.kappa").write_text(RULES.replace('"add" effects', '"add" and n < 50 effects'))
    [proposal] = joiner.json("propose", "--key", joiner.key, "--rules", "stricter.kappa")
    for node in voters:
        node.run("proposal", "approve", proposal["proposal_id"], "--key", node.key)
    joiner.run("proposal", "show", proposal["proposal_id"], "--wait")
    child.admit(joiner, "tool=add", "n=50", status=1)
    for node in voters:
        node.run("arbiters", "approve", "--key", node.key, "--remove", "node2")
    joiner.wait_until(arbiters=3)
    child.verify([child.add(joiner, 1)])
    wait_until_level(voters)
    assert child.audit(others[0])["arbiter_changes"] == 1

    grandchild = fork(site, "grandchild", "--ledger", "export.jsonl", reason="PARTITION_RECOVERY")
    [newest] = grandchild.nodes
    grandchild.admit(newest, "tool=add", "n=50", status=1)
    last_shared = newest.json("receipt", grandchild.origin["entries"] - 1)
    child.verify(last_shared)
    grandchild.verify(last_shared + newest.json("receipt", 0, "--finality", "HARD"))
    parity = run_arbiter("rules", "parity", site.rules, "--json", "--live", "--addr",
                         newest.address, status=1)
    assert json.loads(parity.stdout)["diverged"] == 2
