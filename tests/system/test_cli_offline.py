"""The commands that need no daemon."""

import json
import re
import subprocess
from pathlib import Path

import pytest

from programs import BIN, json_lines, shared

ONCE_A_MINUTE = """
rule First {
  guard: state.count("calls", caller, window=60000) < 1
  effects: state.tick("calls", caller, window=60000)
}
"""
COMMANDS = ["admit", "check", "query", "status", "round", "receipt", "ledger", "verify", "init",
            "rules", "rules check", "rules hash", "rules eval", "rules run", "keygen", "pubkey",
            "genesis", "genesis show", "arbiters", "arbiters list", "arbiters approve", "evidence",
            "evidence submit", "evidence verify", "checkpoint", "export", "audit", "replay",
            "fold", "fold register", "fold list", "fold prove", "fold state", "fold show",
            "rules test", "rules fmt", "rules diff",
            "fold submit", "fold result", "fold results", "fold verify"]


@pytest.fixture
def rules(workplace):
    Path("once.kappa").write_text(ONCE_A_MINUTE)
    return "once.kappa"


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(arbiter, command):
    assert re.search(f"Examples?:\n  arbiter {command}", arbiter(*command.split(), "-h").stdout)


def test_version(arbiter):
    assert re.fullmatch(r"arbiter \d+\.\d+\.\d+\n", arbiter("--version").stdout)


@pytest.mark.parametrize("arguments, cause", [
    ([], "Usage: arbiter"),
    (["rules"], "Usage: arbiter rules"),
    (["frobnicate"], "frobnicate"),
    (["round"], "N is required"),
    (["round", "1x"], "not a whole number"),
    (["admit"], "give either --file"),
    (["admit", "--file", "absent.csv"], "absent.csv"),
    (["admit", "a=1", "--finality", "FIRM"], "FIRM"),
    (["admit", "a=1", "--skip", "1"], "leaves none"),
    (["status", "--addr", "nowhere"], "--addr"),
    (["status", "--timeout", "0"], "--timeout"),
    (["rules", "eval"], "give one expression"),
    (["rules", "eval", "1", "+", "2"], "give one expression"),
    (["rules", "eval", "1", "--jsno"], "unknown option"),
    (["rules", "eval", "1 +"], "1:3: error"),
])
def test_bad_usage_exits_2_with_the_cause(arbiter, arguments, cause):
    done = arbiter(*arguments, status=2)
    assert cause in done.stderr and done.stdout == ""


@pytest.mark.parametrize("expression, printed", [
    ("-7 / 2", "-4"), ("-abs(3)", "-3"), ("-1", "-1"), ('"a b"', "a b"), ("1 < 2", "true")])
def test_eval_prints_the_value(arbiter, expression, printed):
    assert arbiter("rules", "eval", expression).stdout == printed + "\n"


def test_a_failed_evaluation_exits_1_with_its_reason(arbiter):
    assert "arithmetic_error" in arbiter("rules", "eval", "1 / 0", status=1).stderr
    line = json.loads(arbiter("rules", "eval", "-1 / 0", "--json", status=1).stdout)
    assert line["reason"] == "arithmetic_error"


def test_a_failed_write_is_an_error():
    with open("/dev/full", "w") as full:
        done = subprocess.run([BIN / "arbiter", "rules", "eval", "1"], stdout=full,
                              stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2 and "cannot write to standard output" in done.stderr


def test_the_hash_ignores_how_the_file_was_saved(arbiter, rules):
    plain = arbiter("rules", "hash", rules).stdout
    assert re.fullmatch("[0-9a-f]{64}\n", plain)
    for encoding in ["utf-8-sig", "utf-16"]:
        Path("saved.kappa").write_bytes(ONCE_A_MINUTE.replace("\n", "\r\n").encode(encoding))
        assert arbiter("rules", "hash", "saved.kappa").stdout == plain
    assert plain in arbiter("rules", "check", rules).stdout


def test_check_shows_the_place_of_an_error(arbiter):
    Path("bad.kappa").write_text("rule A {\n  guard: share < 0.25\n  effects: admit\n}\n")
    assert arbiter("rules", "check", "bad.kappa", status=2).stderr.startswith("bad.kappa:2:18: ")


def test_run_keeps_the_time_of_the_last_request_that_gave_one(arbiter, rules):
    requests = '{}\n{"time_ms": 59999}\n{"time_ms": 60000}\n{}\n'
    done = arbiter("rules", "run", rules, "--file", "-", "--json", stdin=requests)
    assert [line["admitted"] for line in json_lines(done.stdout)] == [True, False, True, False]


def test_run_starts_from_a_draft_genesis(arbiter):
    Path("r.kappa").write_text("rule Rich { guard: stake.available(caller) > 5 effects: admit }")
    Path("draft.json").write_text('{"state": {"stake": {"ann": 9}}}')
    arbiter("rules", "run", "r.kappa", "caller=ann", status=1)
    arbiter("rules", "run", "r.kappa", "caller=ann", "--genesis", "draft.json")


def test_run_sums_up_the_real_ratings(arbiter):
    done = arbiter("rules", "run", shared("workloads/kappa/ratings.kappa"), "--caller-field",
                   "rater", "--file", shared("vectors/bitcoin-otc/soc-sign-bitcoinotc.csv"))
    assert done.stdout.split("\n")[:5] == [
        "35592 requests: 33616 admitted, 1976 denied",
        "  30796  admitted by Praise",
        "   2820  admitted by Complaint",
        "   1233  denied by Muted (rule_rejected)",
        "    743  denied (no_rule_matched)"]


def test_a_title_that_was_passed_over_is_mentioned(arbiter, rules):
    done = arbiter("rules", "run", rules, "--file", "-", stdin="May\n\ncaller;n\nann;1\n")
    assert "line 3 is read as the header" in done.stderr
    assert done.stdout.startswith("line 4: admitted by First")


def test_init_makes_a_network_that_runs(arbiter, rules, start_daemon):
    assert "arbiterd --config net/node0/config.toml" in arbiter(
        "init", "--dir", "net", "--rules", rules, "--base-port", 7999).stdout
    assert Path("net/node0/arbiter.key").stat().st_mode & 0o077 == 0
    config = Path("net/node0/config.toml")
    assert 'listen = "127.0.0.1:7999"' in config.read_text()
    config.write_text(config.read_text().replace(":7999", ":0"))

    daemon = start_daemon("--config", config)
    line = daemon.run("admit", "--json", "--receipts", "--key", "net/caller.key", "n=1").stdout
    arbiter("verify", "--genesis", "net/genesis.json", "-", stdin=line)


def test_init_never_overwrites(arbiter, rules):
    arbiter("init", "--dir", "net", "--rules", rules)
    key = Path("net/node0/arbiter.key").read_bytes()
    Path("net/genesis.json").unlink()
    assert "never overwrites" in arbiter("init", "--dir", "net", "--rules", rules, status=2).stderr
    assert Path("net/node0/arbiter.key").read_bytes() == key


@pytest.mark.parametrize("flags, draft, cause", [
    (["--arbiters", "0"], {}, "--arbiters"),
    (["--arbiters", "4", "--base-port", "65533"], {}, "1 to 65432"),
    (["--etcd", "127.0.0.1:1,"], {}, "--etcd"),
    (["--callers", "trusted"], {}, "vouched or signed"),
    (["--callers", "signed"], {"callers": "vouched"}, "differs from --callers"),
    ([], {"caller_names": {"operator": ""}}, "named twice"),
    ([], {"state": {"reputation": 5}}, "state.reputation"),
    (["--base-port", "65536"], {}, "--base-port"),
    ([], {"epoch": 5}, "epoch"),
    ([], {"arbiters": []}, "init makes the keys"),
    ([], {"rules": "rule A { guard: a == 1 effects: admit }"}, "differ from --rules"),
    ([], {"state": {"stake": {"ann": -1}}}, "ann"),
])
def test_a_refused_init_writes_nothing(arbiter, rules, flags, draft, cause):
    Path("draft.json").write_text(json.dumps(draft))
    done = arbiter("init", "--dir", "net", "--rules", rules, "--genesis", "draft.json", *flags,
                   status=2)
    assert cause in done.stderr and not Path("net").exists()


@pytest.mark.parametrize("requests, note", [
    ("caller,Vendor\nann,x\nbob,y\n", 'read "vendor", not the field "Vendor"'),
    ('{"event": {"to": {"BANK": 1}}}', 'read "to.bank", not the field "to.BANK"'),
    ("Employee,vendor\nann,x\n", "--caller-field"),
    (",caller,vendor\n0,ann,x\n", "passed over as a row index"),
    (",caller,vendor,Vendor\n,ann,x,y\n", ""),
])
def test_run_notes_what_would_slip_past_the_rules(arbiter, requests, note):
    Path("r.kappa").write_text("rule R { guard: has vendor or has to.bank effects: admit }")
    notes = arbiter("rules", "run", "r.kappa", "--file", "-", stdin=requests).stderr
    assert note in notes and notes.count("\n") == bool(note)
