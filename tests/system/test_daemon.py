"""Starting and stopping arbiterd."""

import json
import os
import re
import resource
import socket
import subprocess

import pytest

from programs import BIN, PATIENCE_S, ROOT, run
from test_forks import lone_network

RULES = 'rule Count { guard: tool == "count" effects: state.add("n", by=1) }\n'
DEV = ("--dev", "--listen", "127.0.0.1:0")


def refused(*flags, status=2):
    return run("arbiterd", *flags, status=status).stderr


def test_a_second_daemon_on_the_port_or_the_folder_fails(start_daemon, workplace):
    first = start_daemon(rules=RULES)
    for address in first.address, first.address.replace("127.0.0.1", "localhost"):
        assert "in use" in refused("--dev", "--data", "other", "--listen", address, status=1)
    assert not (workplace / "other").exists()
    assert "another arbiterd" in refused(*DEV, status=1)
    assert first.json("admit", "tool=count")[0]["admitted"]


def test_a_start_with_the_same_rules_changes_nothing(start_daemon, workplace):
    first = start_daemon(rules=RULES)
    first.run("admit", "tool=count")
    before = first.json("status")
    assert first.stop() == 0

    (workplace / "same.kappa").write_bytes(f"// Counts.\r\n{RULES}".encode("utf-16"))
    for flags in [], ["--rules", "same.kappa"], ["--genesis", "arbiter-data/genesis.json"]:
        again = start_daemon(*flags)
        assert again.json("status") == before
        again.stop()


def test_another_or_an_edited_genesis_is_refused(start_daemon, workplace):
    (workplace / "draft.json").write_text('{"state": {"stake": {"alice": 5}}}')
    for _ in range(2):
        daemon = start_daemon("--genesis", "draft.json", rules=RULES)
        assert daemon.json("query", 'stake.available("alice")')[0]["value"] == 5
        daemon.stop()
    (workplace / "draft.json").write_text('{"state": {"stake": {"alice": 6}}}')
    assert "another `state`" in refused(*DEV, "--genesis", "draft.json")

    stored = workplace / "arbiter-data" / "genesis.json"
    stored.write_text(json.dumps({**json.loads(stored.read_text()), "mode": "admin"}))
    assert "cannot be edited" in refused(*DEV)
    stored.unlink()
    assert "no genesis.json" in refused(*DEV)


@pytest.mark.parametrize("flags, content, cause", [
    (["--rules", "input"], "rule A { guard: x < 0.25 effects: admit }", "input:1:21: error"),
    (["--rules", "absent"], "", "absent: cannot open"),
    (["--rules", ""], "", "--rules"),
    (["--genesis", "input"], '{\n"mode": }', "input: line 2"),
    (["--genesis", "input"], '{"state": {"stakes": {}}}', "stakes"),
    (["--log-level", "loud"], "", "loud"),
])
def test_bad_input_creates_nothing(flags, content, cause, workplace):
    (workplace / "input").write_text(content)
    assert cause in refused(*DEV, *flags)
    assert not (workplace / "arbiter-data").exists()


def test_an_address_beyond_loopback_needs_its_flag():
    assert "--insecure-listen" in refused("--dev", "--listen", "0.0.0.0:0")


def test_the_sample_config_runs_and_its_mistakes_are_named(start_daemon, arbiter, workplace):
    for folder in "net", "other":
        arbiter("init", "--dir", folder, "--rules", "examples/agent-quotas.kappa")
    sample = (ROOT / "config" / "arbiterd.toml").read_text().replace(":7420", ":0")
    config = workplace / "net" / "node0" / "config.toml"
    for old, new, cause in [
        ("queue_limit", "queue_limt", 'unknown field "queue_limt"'),
        ("65536", '"many"', "queue_limit: expected an integer"),
        ('data = "data"', "data = data", "line 13"),
        ('retention = "forever"', "retention = 90d", 'name = "text"'),
        ('retention = "forever"', 'retention = "1h"', 'keep at least "1d"'),
        ("# caller_rate", "caller_rate", "caller_rate belongs under a line [limits]"),
        ('"info"', '"debug"', 'config.toml: the log level "debug"'),
        ('"arbiter.key"', '"."', "Is a directory"),
        ('key = "arbiter.key"', "", "key: this field is required"),
    ]:
        config.write_text(sample.replace(old, new))
        assert cause in refused("--config", config)
        assert cause in refused("--config", config, "--validate")
    config.write_text(sample.replace('"arbiter.key"', '"../../other/node0/arbiter.key"'))
    assert "is not an arbiter in" in refused("--config", config)
    config.write_text("x = 1")
    settings = refused("--config", config).split("the fields are ")[1].strip().split(", ")
    # The others are tables, are required, or have a meaning in a table too.
    for name in set(settings) - set("tls etcd http limits genesis key data listen".split()):
        config.write_text(f"{sample}\n[http]\n{name} = 1")
        assert f"{name} is under [http], but belongs above" in refused("--config", config)
    config.write_text(sample)
    assert "set it in that file" in refused("--config", config, "--log-format", "json")
    receipt = start_daemon("--config", config).run(
        "admit", "--key", "net/caller.key", "--json", "--receipts", "tool=search")
    arbiter("verify", "--genesis", "net/genesis.json", "-", stdin=receipt.stdout)
    assert run("arbiterd", "--config", config, "--validate").stdout == "the settings are valid\n"


def test_a_mistyped_data_folder_gets_no_database(site, workplace):
    network = lone_network(site)
    [node] = network.nodes
    network.add(node, 1)
    node.kill()
    node.config.write_text(node.config.read_text().replace('data = "data"', 'data = "dta"'))
    assert "is that the right folder?" in refused("--config", node.config)
    assert not list(node.folder.glob("dta/*"))


def test_systemd_hears_of_the_start_and_of_each_lines_priority(start_daemon, workplace):
    def as_journal(path):
        path.touch()
        return os.environ | {"JOURNAL_STREAM": f"{path.stat().st_dev}:{path.stat().st_ino}",
                             "NOTIFY_SOCKET": f"@arbiterd-test-{os.getpid()}"}

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind(f"\0arbiterd-test-{os.getpid()}")
        manager.settimeout(PATIENCE_S)
        journal = as_journal(workplace / "arbiterd-0.log")
        daemon = start_daemon(env=journal)
        assert manager.recv(100) == b"READY=1"
        levels = {tuple(re.match(r"(<\d>)\S+ (\w+)", line).groups())
                  for line in daemon.log().splitlines()}
        assert levels == {("<6>", "info"), ("<4>", "warning")}
        assert "<6>" not in start_daemon("--data", "other", env=journal).log()

    (workplace / "bad.kappa").write_text("rule")
    with open("refusal", "w") as stream:
        subprocess.run([BIN / "arbiterd", *DEV, "--rules", "bad.kappa"], stderr=stream,
                       env=as_journal(workplace / "refusal"), timeout=PATIENCE_S)
    lines = (workplace / "refusal").read_text().splitlines()
    assert len(lines) > 1 and all(line.startswith("<3>") for line in lines)


@pytest.mark.parametrize("lost", ["db/*.log", "db/*", "arbiter.key.signed"])
def test_lost_files_never_lead_to_a_second_signature(lost, start_daemon, workplace):
    daemon = start_daemon(rules=RULES)
    daemon.run("admit", "tool=count")
    daemon.stop()
    for path in (workplace / "arbiter-data").glob(lost):
        path.unlink()
    if lost.startswith("db"):
        assert "does not hold round 1" in refused(*DEV, status=1)
    else:
        assert "nothing says what this key has signed" in refused(*DEV)


def test_a_failed_write_stops_the_daemon_and_loses_nothing(start_daemon, workplace):
    (workplace / "requests.jsonl").write_text('{"tool": "count"}\n' * 20000)
    daemon = start_daemon(rules=RULES, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_FSIZE, (500_000, 500_000)))
    lines = daemon.json("admit", "--file", "requests.jsonl", status=3)
    answered = sum("index" in line for line in lines)
    assert daemon.process.wait() == 1 and "cannot write to the database" in daemon.log()
    daemon = start_daemon()
    recorded = daemon.json("status")[0]["entries"]
    assert 0 < answered <= recorded < 20000
    assert daemon.json("query", 'state.get("n")')[0]["value"] == recorded
