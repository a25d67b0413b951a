"""What a network does to its etcd, and how it goes on when the log is spoilt or lost."""

import base64
import json
import random
import socket
import time
from contextlib import closing

from cluster import eventually, save_lines, stop_all, wait_until_level, wait_until_voting
from relay import Relay


def go_on_with_a_new_log(network, entries):
    for node in network.nodes:
        node.wait_until(log="missing")
    network.nodes[0].restart("--start-log")
    wait_until_voting(network.nodes)
    receipts = network.add_through_each()
    assert [receipt["index"] for receipt in receipts] == list(range(entries, entries + 4))
    network.verify(receipts)
    wait_until_level(network.nodes)
    network.audit(network.nodes[-1])


def check_all_refuse_the_log(network, state, cause, entries):
    for node in network.nodes:
        eventually(node.status, lambda s: s["log"] == state and cause in s["log_detail"])
    message = network.admit(network.nodes[1], "--timeout", 2, "tool=add", "n=9", status=3).stderr
    assert f"the log is {state}" in message and "not recorded" in message
    assert wait_until_level(network.nodes)["entries"] == entries


def test_etcd_stays_bounded(network):
    etcd, wave_bytes = network.etcd, 100 * 50_000
    requests = save_lines("wave.jsonl", [{"event": {"padding": "x" * 50_000}}] * 100)

    def revision():
        return etcd.ask("get", network.prefix + "log")["header"]["revision"]

    def bytes_in_use():
        assert etcd.control("defrag").returncode == 0
        return etcd.ask("endpoint", "status")[0]["Status"]["dbSize"]

    network.nodes[-1].kill()  # One that is away holds nothing back.
    for node in network.nodes[:3]:
        network.admit(node, "--file", requests)
    loaded = revision()
    network.wait_until_trimmed()
    assert etcd.count(network.prefix) == 3

    def read_the_past():
        network.add(network.nodes[0], 1)  # A trim compacts up to the one before it.
        return etcd.control("get", f"--rev={loaded}", network.prefix + "log").stderr

    eventually(read_the_past, lambda message: b"has been compacted" in message)
    eventually(bytes_in_use, lambda size: size < wave_bytes / 5)


def test_junk_in_the_log_is_skipped_by_all_alike(site, network):
    etcd, records = network.etcd, network.prefix + "record/"

    def record_of(source):
        def first_record():
            source.add(source.nodes[0], 1)
            return etcd.ask("get", "--prefix", source.prefix + "record/").get("kvs")

        return base64.b64decode(eventually(first_record)[0]["value"])

    ours, foreign = record_of(network), record_of(site.init("other", 1, etcd).start())
    before = wait_until_level(network.nodes)
    *present, absent = network.nodes
    absent.stop()
    junk = [b"junk", random.Random(1).randbytes(1 << 20), b"\x81" * 100_000, ours, ours[:-1],
            ours[:-1] + bytes([ours[-1] ^ 1]), foreign]
    receipts = []
    for i, value in enumerate(junk):
        etcd.ask("put", f"{records}junk{i}", stdin=value)
        receipts.append(network.add(present[i % 3], 1))
    etcd.ask("put", records + "empty", "")
    etcd.ask("put", network.prefix + "stray", "x")
    absent.start()
    receipts.append(network.add(absent, 1))

    network.verify(receipts)
    after = wait_until_level(network.nodes)
    for name in "entries", "round_id":
        assert after[name] == before[name] + len(receipts)
    assert all("skipped record" in node.log() for node in present)
    network.audit(absent)
    network.wait_until_trimmed()


def test_a_wiped_etcd_is_detected_and_a_new_log_goes_on(network):
    network.add_through_each()
    wait_until_level(network.nodes)
    network.etcd.replace()
    check_all_refuse_the_log(network, "missing", "--start-log", entries=4)
    go_on_with_a_new_log(network, entries=4)


def test_a_wrong_prefix_shows_to_all_and_founds_no_second_log(network):
    network.add_through_each()
    stray, other = network.nodes[:2]
    stray.configure(network.genesis, network.nodes, network.etcd.members, "/other/")
    stray.restart("--start-log")
    status = eventually(stray.status, lambda s: "compare our etcd" in s["log_detail"])
    assert "not following the log" in status["detail"]
    eventually(other.status, lambda s: "it is not following the log" in [
        peer["detail"] for peer in s["peers"] if peer["public_key"] == stray.public_key])
    message = network.admit(stray, "--timeout", 2, "tool=add", "n=9", status=3).stderr
    assert "not recorded" in message and "may be recorded" not in message
    assert network.etcd.count("/other/") == 0


def test_the_ledger_says_when_entries_wait_for_a_quorum(network):
    network.add_through_each()
    wait_until_level(network.nodes)
    stop_all(network.nodes[2:])
    first = network.nodes[0]
    network.admit(first, "--finality", "SOFT", "tool=add", "n=1")
    listed = first.run("ledger", "--json")
    assert listed.stdout.count("\n") == 4 and "not certified yet" in listed.stderr
    eventually(first.status, lambda status: "there is no quorum" in status["detail"])


def test_a_restored_etcd_is_detected_and_a_new_log_goes_on(network):
    network.add_through_each()
    backup = network.etcd.back_up("backup")
    network.add_through_each()
    wait_until_level(network.nodes)
    network.etcd.replace(backup)
    check_all_refuse_the_log(network, "unusable", "restored", entries=8)
    network.etcd.replace()
    go_on_with_a_new_log(network, entries=8)


def test_the_log_of_another_network_is_detected_and_left_alone(site, network):
    network.add_through_each()
    wait_until_level(network.nodes)
    network.etcd.replace()
    other = site.init("other", 1, network.etcd)
    other.prefix = network.prefix
    other.configure(other.nodes[0])
    other.start()
    network.nodes[0].restart("--start-log")
    check_all_refuse_the_log(network, "unusable", other.fork_id, entries=4)
    assert other.add(other.nodes[0], 1)["index"] == 0

    stop_all([*other.nodes, network.nodes[0]])
    network.etcd.replace()
    network.nodes[0].start()
    go_on_with_a_new_log(network, entries=4)


def test_a_new_log_carries_the_rounds_that_were_not_yet_certified(network):
    first, second, third, fourth = network.nodes
    network.add(first, 1)
    wait_until_level(network.nodes)
    stop_all([third, fourth])
    tail = [json.loads(network.admit(node, "--finality", "SOFT", "--id", f"t{i}", "tool=add",
                                     "n=10").stdout)
            for i, node in enumerate([first, second, first])]
    network.etcd.replace()

    # One that lacks those rounds may not found the log: their voters could never follow it.
    third.start("--start-log")
    eventually(third.status, lambda status: "for that arbiter to start" in status["log_detail"])
    first.restart("--start-log")
    fourth.start()
    for i, soft in enumerate(tail):
        fourth.wait_until(entries=4)
        [line] = fourth.json("receipt", "--caller", "operator", "--id", f"t{i}")
        assert (line["index"], line["round_id"]) == (soft["index"], soft["round_id"])
        network.verify([line])
    network.add_through_each()
    wait_until_level(network.nodes)
    assert third.value('state.get("sum")') == 35
    network.audit(third)


def test_a_member_that_takes_seconds_to_connect_to_is_reached(site):
    network = site.init(arbiters=1)
    host, port = network.etcd.members[0].address.split(":")

    def dial_slowly():
        time.sleep(2.5)
        return socket.create_connection((host, port))

    with closing(Relay(dial_slowly)) as relay:
        node = network.nodes[0]
        node.configure(network.genesis, [], [relay], network.prefix)
        network.start().verify([network.add(node, 1)])
        assert "no answer in time" in node.log()
