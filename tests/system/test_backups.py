"""Backups, restores, and checks of a data folder."""

import json
import shutil
import subprocess
from pathlib import Path

import grpc
import pytest

from cluster import eventually, save_lines, wait_until_level, wait_until_voting
from programs import BIN, run, wait_for
from sanitizers import SANITIZER

RULES = 'rule Count { guard: tool == "count" effects: state.add("n", by=1) state.add(k, by=1) }\n'
DATA = Path("arbiter-data")
DEV = ("--dev", "--listen", "127.0.0.1:0")


def tool(*arguments):
    return json.loads(run("arbiterd", *arguments, "--json").stdout)


def complaint(*arguments, status):
    return run("arbiterd", *arguments, status=status).stderr


def count(daemon, requests=1):
    lines = [{"tool": "count", "event": {"k": f"key {n}"}} for n in range(requests)]
    return daemon.json("admit", "--receipts", "--file", save_lines("requests.jsonl", lines))


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def largest(folder, pattern):
    return max(Path(folder, "db").glob(pattern), key=lambda path: path.stat().st_size)


def flip_a_bit(path, share=0.3):
    content = bytearray(path.read_bytes())
    content[int(len(content) * share)] ^= 1
    path.write_bytes(content)


def start_fork(site, arbiter, backup):
    node = site.node("next/node0")
    arbiter("fork", "--backup", backup, "--reason", "EMERGENCY", "--dir", "next", "--base-port",
            node.address.split(":")[1])
    node.config.write_text(node.config.read_text().replace("[http]", ""))
    node.start()
    return node


def test_backups_under_load_are_consistent_and_hold_all_that_was_answered(start_daemon, site,
                                                                          arbiter):
    daemon = start_daemon(rules=RULES)
    rows = 100_000 if SANITIZER else 400_000  # More than are admitted during a backup.
    Path("load.csv").write_text("tool,k\n" + "".join(f"count,k{n % 999}\n" for n in range(rows)))
    load = subprocess.Popen([BIN / "arbiter", "admit", "--addr", daemon.address, "--file",
                             "load.csv"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        wait_for(lambda: daemon.json("status")[0]["entries"])
        [answered] = count(daemon)
        backup = tool("backup", "--to", "backup")
    finally:
        load.kill()
        load.wait()
    assert answered["index"] < backup["entries"] < daemon.json("status")[0]["entries"]
    assert daemon.json("round", backup["round_id"])[0]["merkle_root"] == backup["merkle_root"]
    assert sorted(path.name for path in Path("backup").iterdir()) == [
        "backup.json", "db", "genesis.json"]
    assert not list(DATA.glob("still-*"))

    fork = start_fork(site, arbiter, "backup")
    assert fork.value('state.get("n")') == fork.status()["entries"] == backup["entries"]


@pytest.mark.parametrize("when", ["running", "stopped", "killed"])
def test_a_single_arbiter_is_restored_if_it_has_signed_nothing_since(start_daemon, when):
    daemon = start_daemon(rules=RULES)
    answers = count(daemon, 50)
    before = daemon.json("status")
    {"running": lambda: None, "stopped": daemon.stop, "killed": daemon.kill}[when]()
    assert tool("backup", "--to", "backup") == tool("check") == tool("check", "--data", "backup")
    if when == "running":
        assert "another arbiterd" in complaint("restore", "--from", "backup", status=1)
        daemon.kill()

    largest(DATA, "MANIFEST-*").unlink()
    saved, signed = contents("backup"), (DATA / "arbiter.key.signed").read_bytes()
    assert Path(tool("restore", "--from", "backup")["old_database"]).is_dir()
    assert (DATA / "arbiter.key.signed").read_bytes() == signed
    daemon = start_daemon()
    assert daemon.json("status") == before and daemon.json("receipt", 49) == answers[-1:]
    assert count(daemon)[0]["index"] == 50 and contents("backup") == saved


def test_a_single_arbiter_that_has_signed_more_goes_on_only_as_a_fork(start_daemon, site, arbiter):
    daemon = start_daemon(rules=RULES)
    kept = count(daemon)
    tool("backup", "--to", "backup")
    lost = count(daemon)
    daemon.stop()
    before = contents(DATA)
    refusal = complaint("restore", "--from", "backup", status=2)
    assert "ends at round 1, but this arbiter has signed round 2" in refusal
    assert contents(DATA) == before

    # Nor does it help to copy the files by hand, or to lose the signing record.
    shutil.rmtree(DATA / "db")
    shutil.copytree("backup/db", DATA / "db")
    assert "arbiter fork --backup" in complaint(*DEV, status=1)
    assert "has signed round 2" in complaint("check", status=1)
    (DATA / "arbiter.key.signed").unlink()
    assert "no backup holds" in complaint("restore", "--from", "backup", status=2)

    fork = start_fork(site, arbiter, "backup")
    assert fork.value('state.get("n")') == 1
    genesis = ("--genesis", "next/genesis.json")
    arbiter("verify", *genesis, save_lines("receipts.jsonl", kept + count(fork)))
    arbiter("verify", *genesis, save_lines("lost.jsonl", lost), status=1)
    arbiter("verify", "--genesis", "backup/genesis.json", "lost.jsonl")
    fork.run("export", "-o", "ledger.jsonl")
    arbiter("audit", *genesis, "ledger.jsonl")
    assert tool("check", "--config", fork.config)["entries"] == 2


def test_a_restored_member_abstains_until_it_has_run_all_that_it_signed(network, site, arbiter):
    *others, member = network.nodes
    network.add_through_each()
    wait_until_level(network.nodes)
    tool("backup", "--config", member.config, "--to", "backup")
    network.add_through_each()
    roots = wait_until_level(network.nodes)
    member.kill()
    shutil.rmtree(member.data)
    restored = tool("restore", "--config", member.config, "--from", "backup")
    assert (restored["entries"], restored["abstains_until_round"]) == (4, roots["round_id"])

    for source in *others, network.etcd:
        source.pause()
    member.start()
    assert member.status()["role"] == "abstaining"
    for source in *others, network.etcd:
        source.resume()
    wait_until_voting(network.nodes)
    assert wait_until_level(network.nodes) == roots
    others[0].kill()
    assert network.add(member, 1)["index"] == 8

    # With the quorum gone, a backup ends in a round that has no certificate. A fork leaves it out.
    certified = wait_until_level(network.nodes[1:])
    others[1].pause()
    network.admit(member, "--finality", "PENDING", "tool=add", "n=100")
    member.stop()
    last = tool("backup", "--config", member.config, "--to", "last")
    assert (last["entries"], last["certified_round_id"]) == (10, certified["round_id"])
    fork = start_fork(site, arbiter, "last")
    assert fork.value('state.get("sum")') == 9
    assert network.add(fork, 1)["index"] == 9
    assert tool("check", "--config", fork.config)["entries"] == 10


def test_each_damaged_file_is_named_and_nothing_of_it_is_served(start_daemon, api):
    daemon = start_daemon(rules=RULES)
    count(daemon, 3000)
    daemon.stop()
    daemon = start_daemon()  # Which moves the log into table files.
    count(daemon)
    entries = daemon.json("ledger")
    daemon.stop()
    start_daemon().stop()

    # Those of the entries and of their batches, neither of which a start reads.
    tables = [path for path in (DATA / "db").glob("*.sst") if path.stat().st_size > 10_000
              and any(name in path.read_bytes()[-2000:] for name in (b"entries\0", b"batches\0"))]
    for table in tables:
        flip_a_bit(table)
    before = contents(DATA)
    found = complaint("check", status=1)
    *damaged, advice = found.splitlines()
    assert len(damaged) == len(tables) >= 2 and contents(DATA) == before
    assert "use a sound backup" in advice
    assert all(str(table) in found for table in tables)

    daemon = start_daemon()
    assert complaint("check", status=1) == found
    assert str(tables[0]) in complaint("backup", "--to", "backup", status=1)
    assert not list(Path().glob("backup*"))
    served = []
    with pytest.raises(grpc.RpcError) as failure:
        for page in api.connect(daemon).StreamLedger(api.messages.StreamLedgerRequest()):
            served += [json.loads(entry.request.event_json) for entry in page.entries]
    assert failure.value.code() == grpc.StatusCode.DATA_LOSS
    assert any(table.name in failure.value.details() for table in tables)
    assert served == [entry["request"]["event"] for entry in entries[:len(served)]]
    assert "is damaged: " in daemon.run("ledger", status=3).stderr
    assert ".sst" in daemon.run("export", "-o", "ledger.jsonl", status=3).stderr


@pytest.mark.parametrize("pattern, harm", [
    ("*.log", flip_a_bit),
    ("MANIFEST-*", flip_a_bit),
    ("CURRENT", lambda path: path.write_text("junk")),
    ("*.sst", Path.unlink),
    ("*.sst", lambda path: path.write_bytes(path.read_bytes()[:-1])),
])
def test_a_file_that_keeps_the_arbiter_from_starting_is_named(start_daemon, pattern, harm):
    for _ in range(2):
        daemon = start_daemon(rules=RULES)
        count(daemon, 50)
        count(daemon, 50)
        daemon.kill()
    harm(path := largest(DATA, pattern))
    for arguments in ["check"], DEV:
        assert path.name in complaint(*arguments, status=1)


def test_a_backup_that_is_damaged_or_foreign_replaces_nothing(start_daemon):
    for data in "other", DATA:
        daemon = start_daemon("--data", data, rules=RULES)
        count(daemon, 50)
        daemon.kill()
        tool("backup", "--data", data, "--to", f"{data}-backup")
    before = contents(DATA)
    assert "is of the network" in complaint("restore", "--from", "other-backup", status=2)
    assert "has no backup.json" in complaint("restore", "--from", "other", status=2)
    Path("loop").symlink_to("loop")  # Which root cannot look into either.
    assert "symbolic links" in complaint("restore", "--from", "loop", status=1)
    assert run("arbiterd", "backup", "--to", "third").stdout.startswith("backed up arbiter-data\n")
    assert "never overwrites" in complaint("backup", "--to", "other", status=2)
    assert "lies within" in complaint("backup", "--to", DATA / "db" / "backup", status=2)
    assert "is no data folder" in complaint("check", "--data", "nowhere", status=2)

    # What is left of this log is a sound database, as it was before the round.
    log = largest("arbiter-data-backup", "*.log")
    log.write_bytes(log.read_bytes()[:-100])
    for arguments in ["restore", "--from"], ["check", "--data"]:
        assert "backup.json" in complaint(*arguments, "arbiter-data-backup", status=1)
    assert contents(DATA) == before


def test_what_a_killed_backup_leaves_in_the_data_folder_is_removed(start_daemon):
    daemon = start_daemon(rules=RULES)
    (DATA / "still-life.db").touch()
    (DATA / "still-0123456789abcdef.request").touch()
    shutil.copytree(DATA / "db", DATA / "copy").rename(DATA / "still-0123456789abcdef.db")
    eventually(lambda: list(DATA.glob("still-*")), lambda left: left == [DATA / "still-life.db"])
    assert count(daemon)[0]["admitted"]
