"""Keys, genesis files and configurations, with no daemon."""

import json
import socket
import subprocess
import tomllib
from pathlib import Path

import pytest

from programs import PATIENCE_S, ROOT

RULES = "examples/agent-quotas.kappa"


@pytest.fixture
def keygen(arbiter):
    return lambda name, *flags: arbiter("keygen", "--out", name, *flags).stdout.strip()


def read(path):
    return json.loads(Path(path).read_text())


def test_keygen_prints_only_the_public_key(arbiter):
    done = arbiter("keygen", "--out", "a.key")
    assert (done.stdout, done.stderr) == (read("a.key")["public_key"] + "\n", "")
    assert arbiter("pubkey", "a.key").stdout == done.stdout
    assert Path("a.key").stat().st_mode & 0o077 == 0
    assert not Path("a.key.signed").exists()


@pytest.mark.parametrize("kept, lost", [("a.key", "a.key.signed"), ("a.key.signed", "a.key")])
def test_keygen_never_pairs_a_key_with_another_record(arbiter, keygen, kept, lost):
    keygen("a.key", "--arbiter")
    before = Path(kept).read_bytes()
    Path(lost).unlink()
    assert "never overwrites" in arbiter("keygen", "--arbiter", "--out", "a.key", status=2).stderr
    assert Path(kept).read_bytes() == before and not Path(lost).exists()


def test_init_lays_out_several_arbiters(arbiter):
    Path("draft.json").write_text('{"state": {"reputation": {"node1": {"arbitration": 7}}}}')
    made = json.loads(arbiter(
        "init", "--json", "--dir", "net", "--rules", RULES, "--arbiters", 3, "--base-port", 9000,
        "--etcd", "127.0.0.1:1,localhost:2", "--genesis", "draft.json").stdout)
    genesis = read(made["genesis"])
    assert genesis["callers"] == "signed"
    assert genesis["caller_names"] == {"operator": read(made["caller_key"])["public_key"]}
    assert [scores["arbitration"] for scores in genesis["state"]["reputation"].values()] == [
        10000, 7, 10000]
    assert len(made["configs"]) == 3
    for i, path in enumerate(made["configs"]):
        assert genesis["arbiters"][i] == {
            "name": f"node{i}", "public_key": read(f"net/node{i}/arbiter.key")["public_key"]}
        assert Path(f"net/node{i}/arbiter.key.signed").exists()
        assert tomllib.loads(Path(path).read_text()) == {
            "genesis": "../genesis.json", "key": "arbiter.key", "data": "data",
            "listen": f"127.0.0.1:{9000 + i}", "http": {},
            "peers": ["127.0.0.1:9000", "127.0.0.1:9001", "127.0.0.1:9002"],
            "etcd": {"endpoints": ["127.0.0.1:1", "localhost:2"],
                     "prefix": f"/arbiterd/{made['fork_id'][:16]}/"}}


def test_one_vouched_arbiter_needs_no_etcd_and_no_caller_key(arbiter):
    arbiter("init", "--dir", "net", "--rules", RULES, "--callers", "vouched")
    assert "etcd" not in tomllib.loads(Path("net/node0/config.toml").read_text())
    assert not Path("net/caller.key").exists()


def test_parties_come_to_one_genesis_from_public_keys(arbiter, keygen):
    parties = [f"--arbiter={name}={keygen(name, '--arbiter')}" for name in "abcd"]
    ann = keygen("ann.key")
    flags = ["--json", "--rules", RULES, "--time-ms", 5, "--caller", f"ann={ann.upper()}"]
    made = arbiter("genesis", "--out", "ours.json", *flags, *parties).stdout
    arbiter("genesis", "--out", "theirs.json", *flags, *reversed(parties))
    assert arbiter("genesis", "show", "--json", "theirs.json").stdout == made

    shown = json.loads(made)
    assert (shown["quorum"], shown["callers"], shown["time_ms"]) == (3, "signed", 5)
    assert shown["caller_names"] == {"ann": ann}
    assert shown["rule_version_hash"] == arbiter("rules", "hash", RULES).stdout.strip()
    text = arbiter("genesis", "show", "ours.json").stdout
    assert shown["fork_id"] in text and ann in text and read("d")["public_key"] in text
    assert "never overwrites" in arbiter(
        "genesis", "--out", "ours.json", *flags, *parties, status=2).stderr


@pytest.mark.parametrize("arbiters, cause", [
    ([], "at least one --arbiter"),
    (["{a}"], "NAME=PUBLIC_KEY"),
    (["a={a}0"], "64 hex digits"),
    (["a={a}", "a={b}"], "name is repeated"),
    (["a={a}", "b={a}"], "key is repeated"),
    (["{b}={a}"], "may not be 64 hex digits"),
])
def test_a_refused_genesis_writes_nothing_and_shows_no_key(arbiter, keygen, arbiters, cause):
    keys = {"a": keygen("a"), "b": keygen("b")}
    flags = ["--arbiter=" + one.format(**keys) for one in arbiters]
    message = arbiter("genesis", "--out", "g.json", "--rules", RULES, *flags, status=2).stderr
    assert cause in message and keys["a"] not in message and not Path("g.json").exists()


def test_the_cluster_script_leaves_a_taken_port_alone():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = subprocess.run(
            [ROOT / "examples" / "cluster.sh", "--dir", "net", "--base-port", str(port)],
            capture_output=True, text=True, timeout=PATIENCE_S)
        taken.setblocking(False)
        with pytest.raises(BlockingIOError):
            taken.accept()
    assert done.returncode == 2 and f"port {port} is taken" in done.stderr
    assert not Path("net").exists()
