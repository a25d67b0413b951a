"""Arbiters on a small file system that fills up."""

import errno
import json
import os
import random
import subprocess
from pathlib import Path

import pytest

from cluster import eventually, save_lines, wait_until_level, wait_until_voting
from programs import BIN, PATIENCE_S, json_lines, run

RULES = 'rule Count { guard: tool == "count" effects: state.add("n", by=1) }\n'


class Disk:
    """A tmpfs in a mount namespace of its own, which lasts as long as its holder."""

    def __init__(self, mount_point):
        mount_point.mkdir()
        self.holder = subprocess.Popen(
            ["unshare", "--map-root-user", "--mount", "sh", "-c",
             'mount -t tmpfs -o size=192m tmpfs "$0" && echo && exec cat', mount_point],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        if not self.holder.stdout.readline():
            pytest.skip(f"mounting a tmpfs is not permitted here: {self.holder.communicate()[1]}")
        self.path = Path(f"/proc/{self.holder.pid}/root{mount_point}")
        assert self.path.stat().st_dev != mount_point.stat().st_dev
        self.filler = self.path / "filler"

    def fill(self):
        """To the last block."""
        with open(self.filler, "ab", buffering=0) as filler, pytest.raises(OSError) as failure:
            while True:
                filler.write(bytes(1 << 20))
        assert failure.value.errno == errno.ENOSPC

    def make_room(self):
        self.filler.unlink()


@pytest.fixture
def disk(workplace):
    disk = Disk(workplace / "disk")
    yield disk
    disk.holder.communicate()


@pytest.fixture
def node(site, disk):
    """Only a write that fails tells it that the disk is full."""
    site.rules.write_text(RULES)
    node = site.node("node")
    node.data = disk.path / "data"
    node.flags = ("--dev", "--rules", site.rules, "--data", node.data, "--listen", node.address,
                  "--http-listen", "off", "--min-free-mb", 0)
    node.start(*node.flags)
    return node


@pytest.fixture
def bulk():
    noise = random.Random(1)
    return save_lines("bulk.jsonl", [
        {"tool": "count", "id": f"r{n}", "event": {"noise": noise.randbytes(5000).hex()}}
        for n in range(500)])


def says_full(status):
    return "the disk is full" in status["detail"]


def wait_until_full(node):
    eventually(lambda: node.json("status")[0], says_full)


def wait_for_room(node):
    eventually(lambda: node.json("status")[0], lambda status: not says_full(status))


def check_is_refused(node, *flags):
    refusal = node.run("admit", *flags, "tool=count", status=3).stderr
    assert "the disk is full" in refusal and "not recorded" in refusal


def check_holds_each_once(node, bulk):
    """Sends it all again, which only adds what is missing."""
    answers = node.json("admit", "--file", bulk)
    assert [answer["index"] for answer in answers] == list(range(500))
    assert node.value('state.get("n")') == 500
    run("arbiterd", "check", "--data", node.data)
    return answers


def send_in_background(node, bulk):
    return subprocess.Popen([BIN / "arbiter", "admit", "--addr", node.address, "--json", "--file",
                             bulk], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def count_answers(client):
    return sum("index" in line for line in json_lines(client.communicate(timeout=PATIENCE_S)[0]))


def leave_room_for_part_of_the_bulk(node, disk):
    for log in (node.data / "db").glob("*.log"):
        os.truncate(log, log.stat().st_size)  # RocksDB has taken room beyond its end.
    disk.fill()
    os.truncate(disk.filler, disk.filler.stat().st_size - (3 << 20))


def take_the_reserve_too(node, disk):
    """As a neighbour does that takes each block as it comes free."""
    (node.data / "reserve").unlink()
    leave_room_for_part_of_the_bulk(node, disk)


def test_a_disk_that_runs_low_refuses_writes_serves_reads_and_resumes(start_daemon, disk):
    daemon = start_daemon("--data", disk.path / "data", rules=RULES)
    [first] = daemon.json("admit", "--receipts", "tool=count")
    disk.fill()
    wait_until_full(daemon)
    check_is_refused(daemon)
    assert daemon.json("receipt", 0) == [first]
    assert daemon.json("check", "tool=count")[0]["admitted"]
    assert daemon.json("query", "--prove", 'state.get("n")')[0]["value"] == 1
    assert daemon.json("export", "-o", "ledger.jsonl")[0]["rounds"] == 1
    assert "could not copy" in run("arbiterd", "backup", "--data", disk.path / "data", "--to",
                                   "backup", status=1).stderr

    disk.make_room()
    wait_for_room(daemon)
    assert daemon.json("admit", "tool=count")[0]["index"] == 1
    assert daemon.log().count("Requests are refused") == daemon.log().count("room again") == 1


def test_the_write_that_meets_the_end_is_finished_from_the_reserve(node, disk, bulk):
    leave_room_for_part_of_the_bulk(node, disk)
    lines = node.json("admit", "--file", bulk, status=3)
    answered = [line for line in lines if "index" in line]
    assert "a write found no room" in node.log()
    assert 0 < len(answered) == node.status()["entries"] == node.value('state.get("n")') < 500
    check_is_refused(node)

    disk.make_room()
    wait_for_room(node)
    assert (node.data / "reserve").stat().st_blocks * 512 == 32 << 20
    assert sum(answer["repeated"] for answer in check_holds_each_once(node, bulk)) == len(answered)


def test_without_the_reserve_a_write_waits_and_then_goes_on(node, disk, bulk):
    take_the_reserve_too(node, disk)
    client = send_in_background(node, bulk)
    wait_until_full(node)
    check_is_refused(node)
    recorded = node.value('state.get("n")')
    assert 0 < recorded < 500 and client.poll() is None

    disk.make_room()
    answered = count_answers(client)
    assert answered > recorded
    wait_for_room(node)
    # The log that was torn and mended is what the next start reads.
    node.kill()
    node.start(*node.flags)
    assert node.status()["entries"] == answered
    check_holds_each_once(node, bulk)


@pytest.mark.parametrize("end", ["kill", "terminate"])
def test_it_reopens_after_ending_in_the_middle_of_such_a_write(node, disk, bulk, end):
    take_the_reserve_too(node, disk)
    client = send_in_background(node, bulk)
    wait_until_full(node)
    getattr(node.process, end)()
    assert node.process.wait(PATIENCE_S) == {"kill": -9, "terminate": 1}[end]
    node.process = None
    answered = count_answers(client)

    disk.fill()
    node.launch(*node.flags)
    node.wait_for_log("is full")
    assert "listening on" not in node.log()
    disk.make_room()
    node.wait_for_log("listening on")
    wait_for_room(node)
    assert 0 < answered <= node.status()["entries"] < 500
    check_holds_each_once(node, bulk)


def test_a_network_goes_on_around_a_full_disk_and_its_arbiter_catches_up(site, disk):
    network = site.init()
    full, *others = network.nodes
    os.symlink(disk.path, full.data)
    network.start().add_through_each()
    before = wait_until_level(network.nodes)
    disk.fill()
    wait_until_full(full)
    check_is_refused(full, "--key", network.caller_key)
    network.add_through_each(others)
    assert full.status()["round_id"] == before["round_id"]

    disk.make_room()
    wait_until_voting(network.nodes)
    assert wait_until_level(network.nodes)["entries"] == 7
    others[0].kill()
    decision = network.add(full, 1)
    votes = json.loads(full.run("round", "--json", decision["round_id"]).stdout)["votes"]
    assert full.public_key in [vote["public_key"] for vote in votes]


@pytest.mark.parametrize("room_kib", [64, 256, 1024])
def test_a_join_and_a_fork_that_run_out_of_room_say_so(site, disk, room_kib):
    site.rules.write_text('rule Keep { guard: true effects: state.set(caller, value=event.text) }')
    network = site.init(arbiters=1, callers="vouched").start()
    source, joiner = network.nodes[0], site.node_with_new_key("joiner")
    texts = [{"caller": f"c{i}", "tool": "keep", "event": {"text": random.randbytes(100).hex()}}
             for i in range(10_000)]
    source.run("admit", "--file", save_lines("texts.jsonl", texts))
    joiner.data = disk.path / "data"
    joiner.configure(network.genesis, [source], data=str(joiner.data))
    disk.fill()
    os.truncate(disk.filler, disk.filler.stat().st_size - 1024 * room_kib)

    joined = run("arbiterd", "--config", joiner.config, "--join", source.address, status=1)
    assert "No space left on device" in joined.stderr
    assert not (joiner.data / "db.joining").exists()
    forked = source.run("fork", "--reason", "EMERGENCY", "--dir", disk.path / "next", status=2)
    assert "No space left on device" in forked.stderr
    assert not (disk.path / "next").exists()
