"""Founding a network, observing it, and changing its arbiters."""

import contextlib
import json
import shutil
import signal
import socket
import subprocess
from pathlib import Path

from cluster import (Network, Node, eventually, save_lines, start_all, wait_until_level,
                     wait_until_voting)
from programs import PATIENCE_S, ROOT


def approve(approvers, *change):
    """Each approves through its own daemon. Only the last may bring the change about."""
    for count, node in enumerate(approvers, 1):
        [line] = node.json("arbiters", "approve", "--key", node.key, *change)
        assert (line["approvals"], line["changed"]) == (count, count == len(approvers))


def test_parties_found_a_network_from_public_keys(arbiter, site):
    etcd = site.start_etcd()
    parties = [site.node_with_new_key(name) for name in ("acme", "globex", "initech", "umbrella")]
    alice = arbiter("keygen", "--out", "acme/caller.key").stdout.strip()
    members = [f"--arbiter={node.name}={arbiter('pubkey', node.key).stdout.strip()}"
               for node in parties]
    for node in parties:
        genesis = node.folder / "genesis.json"
        arbiter("genesis", "--out", genesis, "--rules", site.rules, "--time-ms", 1_700_000_000_000,
                f"--caller=alice={alice}", *members)
        node.configure(genesis, parties, [etcd])

    network = Network("acme", parties, etcd).start()
    network.verify(network.add_through_each())
    wait_until_level(parties)
    assert [entry["request"]["caller"] for entry in parties[0].json("ledger")] == ["alice"] * 4
    for node in parties:
        secret = json.loads(node.key.read_text())["secret_seed"]
        assert secret not in node.log() + network.genesis.read_text()
        assert node.key.stat().st_mode & 0o077 == 0


def test_observers_verify_and_do_not_vote(site, network):
    arbiters = network.nodes
    early = network.add_through_each()
    listener, joiner = site.node_with_new_key("listener"), site.node_with_new_key("joiner")
    listener.configure(network.genesis, arbiters)
    network.configure(joiner)
    listener.start()
    joiner.start("--join", arbiters[0].address)
    late = network.add_through_each()
    wait_until_level([*arbiters, listener, joiner])

    assert listener.wait_until(role="observing", log="none")["first_round_id"] == 0
    assert joiner.wait_until(role="observing", log="following")["first_round_id"] > 0
    network.verify(listener.json("receipt", early[0]["index"])
                   + joiner.json("receipt", late[-1]["index"])
                   + joiner.json("query", "--prove", 'state.get("sum")'))
    network.audit(listener)
    assert "observer" in network.admit(listener, "tool=book", status=3).stderr

    arbiters[2].stop()
    arbiters[3].stop()
    assert "2 of the 3 votes" in network.admit(
        arbiters[0], "--timeout", 2, "tool=book", status=3).stderr
    listener.stop()
    joiner.stop()


def start_dev_arbiter(arbiter, site):
    node = site.node("dev")
    node.data = node.folder
    node.start("--dev", "--rules", site.rules, "--data", node.folder, "--listen", node.address)
    arbiter("keygen", "--out", node.folder / "caller.key")
    return Network(node.folder, [node], site.start_etcd())


def grow_to_four(site, network):
    founder, *newcomers = network.nodes = [
        *network.nodes, *(site.node_with_new_key(f"new{i}") for i in range(3))]
    for node in network.nodes:
        network.configure(node)
    founder.restart("--start-log")
    founder.wait_until(log="following")
    start_all(newcomers)
    wait_until_level(network.nodes)
    assert [node.status()["role"] for node in newcomers] == ["observing"] * 3
    approve([founder], *(f"--add={node.name}={node.public_key}" for node in newcomers))
    wait_until_voting(network.nodes)


def test_a_dev_arbiter_grows_into_four_with_its_history(arbiter, site):
    network = start_dev_arbiter(arbiter, site)
    [founder] = network.nodes
    old = [network.add(founder, 10) for _ in range(3)]
    history = founder.json("ledger")
    grow_to_four(site, network)

    new = network.add_through_each()
    wait_until_level(network.nodes)
    founder.stop()
    last = network.nodes[-1]
    new.append(network.add(last, 1))
    last.wait_until(arbiters=4, quorum=3)
    assert last.json("ledger")[:3] == history and last.value('state.get("sum")') == 35
    network.verify(old + new + last.json("receipt", 0))
    assert network.audit(last)["arbiter_changes"] == 1


def test_a_retired_key_cannot_sign_a_past_that_a_checkpoint_accepts(arbiter, site):
    network = start_dev_arbiter(arbiter, site)
    [founder] = network.nodes
    true = [network.add(founder, 1)]
    founder.stop()
    shutil.copytree(founder.folder, "stolen")
    founder.start("--dev", "--data", founder.folder, "--listen", founder.address)
    true.append(network.add(founder, 2))
    grow_to_four(site, network)
    others = network.nodes[1:]
    approve(others, "--remove", "dev")
    founder.wait_until(role="observing")
    true += network.add_through_each(others)

    thief = site.node("stolen")
    thief.start("--dev", "--data", thief.folder, "--listen", thief.address)
    false = [network.add(thief, 999)]
    assert false[0]["index"] == true[1]["index"]
    network.verify(false)

    wait_until_level(others)
    others[0].run("checkpoint", "-o", "pin.json", save_lines("asked.jsonl", true + false))
    network.verify(true, "--checkpoint", "pin.json")
    assert "false past" in network.verify(false, "--checkpoint", "pin.json", status=1).stderr


def test_a_quorum_gives_an_arbiter_a_new_key_and_then_removes_another(site, network):
    first, second, leaving, old = network.nodes
    receipts = network.add_through_each()
    old.stop()
    new = site.node_with_new_key("rekeyed")
    new.address = old.address
    shutil.copytree(old.data, new.data)
    network.configure(new)
    new.start()
    new.wait_until(role="observing")

    approve([first, second, leaving], "--remove", "node3", "--add", f"node3={new.public_key}")
    wait_until_voting([first, second, leaving, new])
    receipts += network.add_through_each([first, new])
    approve([first, second, new], "--remove", "node2")
    leaving.wait_until(role="observing", arbiters=3, quorum=3)
    receipts += network.add_through_each([first, second, new])

    [round] = first.json("round", receipts[-1]["round_id"])
    assert {vote["public_key"] for vote in round["votes"]} == {
        node.public_key for node in (first, second, new)}
    wait_until_level([first, second, leaving, new])
    network.verify(receipts)
    new.run("checkpoint", "-o", "pin.json", save_lines("asked.jsonl", receipts))
    network.verify(receipts, "--checkpoint", "pin.json")
    assert network.audit(leaving)["arbiter_changes"] == 2

    # The two retired keys run on, and are no help.
    new.stop()
    old.start()
    wait_until_level([first, old])
    old.wait_until(role="observing")  # The role is refreshed a tick after the rounds.
    assert "no quorum" in network.admit(first, "--timeout", 2, "tool=book", status=3).stderr


@contextlib.contextmanager
def cluster_script(*flags):
    output = Path("cluster.out")
    with open(output, "w") as file:
        script = subprocess.Popen([ROOT / "examples" / "cluster.sh", *map(str, flags)],
                                  stdout=file, stderr=file)
    try:
        eventually(lambda: "Ctrl-C" in output.read_text() or script.poll() is not None)
        assert script.poll() is None, output.read_text()
        yield
    finally:
        script.send_signal(signal.SIGTERM)
        status = script.wait(PATIENCE_S)
    assert status == 0 and "is killed" not in output.read_text(), output.read_text()


def test_the_cluster_script_starts_answers_stops_and_resumes(site):
    offsets = [0, 1, 2, 3, 100, 101, 102, 103, 200, 201]
    port = site.ports.take(offsets)
    nodes = [Node(f"net/node{i}", f"127.0.0.1:{port + i}") for i in range(4)]
    network = Network("net", nodes, etcd=None)
    receipts = []
    for flags in ("--base-port", port, "--rules", site.rules), ():
        with cluster_script("--dir", "net", *flags):
            receipts += network.add_through_each()
        for i in range(4):
            assert "stopped at round" in Path(f"net/node{i}.log").read_text().splitlines()[-1]
        for offset in offsets:
            socket.create_server(("127.0.0.1", port + offset)).close()
    assert [receipt["index"] for receipt in receipts] == list(range(8))
    network.verify(receipts)
