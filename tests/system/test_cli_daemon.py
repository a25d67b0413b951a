"""The commands that talk to a daemon."""

import contextlib
import json
import os
import pty
import re
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

from programs import BIN, PATIENCE_S, json_lines

RULES = """
rule Add {
  guard: tool == "add" and n > 0
  effects: state.add("sum", caller, by=n)
}
rule Label {
  guard: tool == "label"
  effects: state.set("label", caller, value=event.name)
}
"""
SUM = 'state.get("sum", "ann")'


@pytest.fixture
def daemon(start_daemon):
    return start_daemon(rules=RULES)


@pytest.fixture
def deaf_address():
    """A port of our own on which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{reserved.getsockname()[1]}"


def write_additions(count):
    Path("adds.csv").write_text("caller,tool,n\n" + "ann,add,1\n" * count)
    return "adds.csv"


@contextlib.contextmanager
def running(daemon, *arguments, stderr=subprocess.PIPE):
    with subprocess.Popen([BIN / "arbiter", *arguments, "--addr", daemon.address],
                          stdout=subprocess.PIPE, stderr=stderr, text=True) as client:
        try:
            yield client
        finally:
            client.kill()


def test_one_request_exits_by_its_decision(daemon):
    assert daemon.json("admit", "caller=ann", "tool=add", "n=2") == [{
        "admitted": True, "rule": "Add", "reason": "", "detail": "", "round_id": 1, "index": 0,
        "finality": "QUORUM", "repeated": False, "effects": [["state.add", "sum", "ann", 2]]}]
    assert "denied (no_rule_matched)" in daemon.run("admit", "tool=add", "n=0", status=1).stdout
    assert daemon.run("query", SUM).stdout == "2\n"


def test_a_file_exits_0_though_a_request_is_denied(daemon):
    done = daemon.run("admit", "--file", "-", "--set", "tool=add", stdin="n\n1\n0\n2\n")
    assert "line 3: denied" in done.stdout and "3 requests: 2 admitted, 1 denied" in done.stdout


def test_a_long_file_is_decided_in_order(daemon):
    requests = "n\n" + "".join(f"{n}\n" for n in range(1, 6001))
    lines = daemon.json("admit", "--set", "tool=add", "--file", "-", stdin=requests)
    assert [(line["index"], line["effects"][0][-1]) for line in lines] == [
        (index, index + 1) for index in range(6000)]


def test_large_requests_are_spread_over_messages(daemon):
    request = json.dumps({"tool": "add", "event": {"n": 1, "padding": "x" * 60000}}) + "\n"
    lines = daemon.json("admit", "--receipts", "--file", "-", stdin=request * 150)
    assert [line["admitted"] for line in lines] == [True] * 150


def test_a_fault_in_the_last_row_sends_nothing(daemon):
    with open(write_additions(3000), "a") as file:
        file.write("ann,add\n")
    assert "adds.csv: line 3002: " in daemon.run("admit", "--file", "adds.csv", status=2).stderr
    assert daemon.json("status")[0]["entries"] == 0


def test_a_refusal_keeps_its_place_and_fails_the_run(daemon):
    requests = '{"id": "a", "tool": "x"}\n{"id": "a", "tool": "y"}\n{"id": "b"}\n'
    done = daemon.run("admit", "--json", "--file", "-", stdin=requests, status=2)
    first, refused, last = json_lines(done.stdout)
    assert (first["index"], refused["line"], last["index"]) == (0, 2, 1)
    assert f"line 2: {refused['error']}" in done.stderr


def test_a_pinned_rule_version_is_sent(daemon):
    version = daemon.json("status")[0]["rule_version_hash"]
    daemon.run("admit", "tool=add", "n=1", "--rule-version", version)
    [line] = daemon.json("admit", "tool=add", "n=1", "--rule-version", "0" * 64, status=1)
    assert line["reason"] == "rule_version_mismatch"


def admit_until_killed(daemon, *flags):
    with running(daemon, "admit", "--json", "--file", write_additions(20000), *flags) as client:
        first = client.stdout.readline()
        daemon.kill()
        answered = len(json_lines(first + client.stdout.read()))
        assert client.wait(PATIENCE_S) == 3
        message = client.stderr.read()
    assert f"{answered} of 20000 requests were answered" in message
    return answered, message


def test_a_file_with_ids_is_safe_to_send_again_after_a_kill(daemon, start_daemon):
    answered, message = admit_until_killed(daemon, "--id-prefix", "run-")
    assert "run the same command again" in message
    daemon = start_daemon()
    lines = daemon.json("admit", "--file", "adds.csv", "--id-prefix", "run-")
    assert all(line["repeated"] for line in lines[:answered])
    assert daemon.run("query", SUM).stdout == "20000\n"


def test_a_file_without_ids_resumes_as_the_message_says(daemon, start_daemon):
    _, message = admit_until_killed(daemon)
    first_in_doubt, skip = re.search(r"--from (\d+)`.* --skip (\d+)", message).groups()
    daemon = start_daemon()
    recorded = len(daemon.json("ledger", "--from", first_in_doubt))
    daemon.run("admit", "--file", "adds.csv", "--skip", int(skip) + recorded)
    assert daemon.run("query", SUM).stdout == "20000\n"


def resume(daemon, message):
    daemon.run("admit", "--file", "adds.csv", "--skip", re.search(r"--skip (\d+)\.", message)[1])


def test_a_reader_that_goes_away_stops_the_file_at_a_known_place(daemon):
    daemon.run("admit", "--file", write_additions(7))
    with running(daemon, "admit", "--json", "--file", write_additions(20000)) as client:
        client.stdout.close()
        assert client.wait(PATIENCE_S) == 2
        message = client.stderr.read()
    assert "`arbiter ledger --from 7`" in message
    resume(daemon, message)
    assert daemon.run("query", SUM).stdout == "20007\n"


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_full_disk_does_not_hide_that_all_was_sent(daemon, flags):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [BIN / "arbiter", "admit", "--addr", daemon.address, "--file", write_additions(3),
             *flags], stdout=full, stderr=subprocess.PIPE, text=True, timeout=PATIENCE_S)
    assert done.returncode == 2 and "None is left to send" in done.stderr


def test_requests_in_doubt_are_counted_from_where_the_run_began(daemon):
    daemon.run("admit", "--file", write_additions(7))
    # No reply can come in time, since this level waits out the dispute window.
    message = daemon.run("admit", "--file", "adds.csv", "--finality", "ABSOLUTE", "--timeout", 1,
                         status=3).stderr
    assert "`arbiter ledger --from 7`" in message and "at most 7" in message


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_file_at_a_known_place(daemon, number):
    with running(daemon, "admit", "--json", "--file", write_additions(20000)) as client:
        first = client.stdout.readline()
        client.send_signal(number)
        answered = len(json_lines(first + client.stdout.read()))
        assert client.wait(PATIENCE_S) == -number
        message = client.stderr.read()
    assert f"--skip {answered}." in message
    resume(daemon, message)
    assert daemon.run("query", SUM).stdout == "20000\n"


def test_a_second_signal_does_not_wait(daemon):
    with running(daemon, "admit", "--json", "--file", write_additions(20000)) as client:
        client.stdout.readline()  # The rest fills the pipe, and so holds the client up.
        client.send_signal(signal.SIGINT)
        assert "second signal" in client.stderr.readline() + client.stderr.readline()
        time.sleep(0.2)  # A prompter one counts as an echo of the first.
        client.send_signal(signal.SIGTERM)
        assert client.wait(PATIENCE_S) == -signal.SIGTERM


def test_an_id_that_is_only_a_field_gets_a_note(daemon):
    request = ["admit", "tool=add", "n=1"]
    assert "--id ID makes a retry safe" in daemon.run(*request, "id=a1").stderr
    assert daemon.run(*request, "id=a1", "--id", "a1").stderr == ""
    assert daemon.run(*request, "event.id=a1").stderr == ""
    assert "--id-field ID " in daemon.run("admit", "--file", "-", stdin="caller,ID\nann,1\n").stderr


@pytest.mark.parametrize("command", ["admit", "check"])
def test_a_csv_file_with_no_caller_gets_one_note(daemon, command):
    def notes(*flags):
        return daemon.run(command, "--file", "-", *flags, stdin="Employee,n\nann,1\nbob,2\n").stderr

    assert notes().count("--caller-field") == 1
    assert notes("--caller-field", "Employee") == notes("--set", "caller=ann") == ""


def test_a_silent_daemon_times_out_in_the_middle_of_a_file(daemon):
    arguments = ["admit", "--json", "--timeout", "2", "--file", write_additions(20000)]
    with running(daemon, *arguments) as client:
        client.stdout.readline()
        daemon.process.send_signal(signal.SIGSTOP)
        _, message = client.communicate(timeout=PATIENCE_S)
        assert client.returncode == 3 and "no reply in 2 s" in message


def test_a_terminal_gets_a_progress_bar(daemon):
    screen, terminal = pty.openpty()
    with running(daemon, "admit", "--json", "--file", write_additions(5000),
                 stderr=terminal) as client:
        client.stdout.readline()
        time.sleep(0.2)  # The bar shows only for work that takes a while.
        client.communicate(timeout=PATIENCE_S)
    os.set_blocking(screen, False)
    assert re.search(rb"\[#* *\] +\d+%  \d+ of 5000", os.read(screen, 4096))
    os.close(screen)
    os.close(terminal)


def test_check_explains_and_changes_nothing(daemon):
    request = ["check", "--explain", "tool=add", "n=-4"]
    assert re.search(r"Add, line 3: failed at .*n > 0\n.*n = -4",
                     daemon.run(*request, status=1).stdout)
    assert daemon.json(*request, status=1)[0]["explanation"][0]["result"] == "failed"
    assert [line["rule"] for line in daemon.json("check", "--file", write_additions(2))] == [
        "Add", "Add"]
    assert daemon.json("status")[0]["entries"] == 0


def test_query_exits_by_the_kind_of_failure(daemon):
    assert daemon.json("query", "-2 * 3") == [{"value": -6, "round_id": 0}]
    assert "arithmetic_error" in daemon.run("query", "1 / 0", status=1).stderr
    assert "1:3: error" in daemon.run("query", "1 +", status=2).stderr


def test_text_from_requests_cannot_steer_the_terminal(daemon):
    name = "a\x1b[2Jb\u202e"
    shown = daemon.run("admit", "tool=label", f"name={name}").stdout + daemon.run("ledger").stdout
    assert "\x1b" not in shown and "\u202e" not in shown
    assert daemon.run("query", 'state.label("label", "")').stdout == "a\\u001b[2Jb\\u202e\n"
    assert daemon.json("query", 'state.label("label", "")')[0]["value"] == name


def test_status_round_and_receipt_agree(daemon):
    admitted = daemon.json("admit", "--receipts", "tool=add", "n=1")
    [status], [latest] = daemon.json("status"), daemon.json("round", 1)
    for name in ["round_id", "merkle_root", "state_root", "rule_version_hash", "fork_id"]:
        assert status[name] == latest[name]
    assert [vote["public_key"] for vote in latest["votes"]] == [status["public_key"]]
    assert latest["votes"][0]["signature"] in daemon.run("round", 1).stdout
    assert daemon.json("receipt", 0) == admitted
    assert "9" in daemon.run("round", 9, status=2).stderr
    assert "9" in daemon.run("receipt", 9, status=2).stderr


def test_ledger_follows_new_entries(daemon):
    daemon.run("admit", "--file", write_additions(2))
    with running(daemon, "ledger", "--json", "--from", "1", "--follow") as client:
        assert json.loads(client.stdout.readline())["index"] == 1
        daemon.run("admit", "tool=add", "n=9007199254740993")
        assert json.loads(client.stdout.readline())["request"] == {
            "tool": "add", "event": {"n": 9007199254740993}}
        daemon.kill()
        assert client.wait(PATIENCE_S) == 3


@pytest.mark.parametrize("command", ["status", "ledger", "admit a=1", "check a=1", "query 1"])
def test_no_daemon_exits_3_promptly(arbiter, deaf_address, command):
    started = time.monotonic()
    assert deaf_address in arbiter(*command.split(), "--addr", deaf_address, status=3).stderr
    assert time.monotonic() - started < 4


def test_the_address_comes_from_the_environment_and_no_proxy_is_used(
        arbiter, daemon, deaf_address, monkeypatch):
    for name in ["no_proxy", "no_grpc_proxy"]:
        monkeypatch.delenv(name, raising=False)
    for name in ["http_proxy", "https_proxy", "grpc_proxy"]:
        monkeypatch.setenv(name, f"http://{deaf_address}")
    monkeypatch.setenv("ARBITER_ADDR", daemon.address)
    arbiter("status")
    arbiter("--addr", deaf_address, "status", status=3)
