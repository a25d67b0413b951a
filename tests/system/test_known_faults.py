"""Faults that similar systems have had, where no other test rules them out."""

import base64
import json
import re
import subprocess
import types
from pathlib import Path

import grpc
import pytest

from cluster import eventually
from programs import BIN, ROOT, json_lines, run
from signing import Caller
from web import fetch

RULES = """
rule Same { guard: tool == "same" and context.a == context.b effects: admit }
rule Note { guard: tool == "note" effects: state.add("notes", by=1) }
"""
SETTINGS = Path("net/node0/config.toml")
SAVED_AS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]


@pytest.fixture
def daemon(start_daemon):
    return start_daemon(rules=RULES)


@pytest.fixture(params=["file", "grpc", "http", "authzen"])
def send(request, daemon, api):
    """`send(context)` asks for the tool `same` by one way in, with that JSON text in its event.
    It gives the error, or None if there was a decision."""
    def by_file(context):
        Path("one.json").write_text(f'{{"tool": "same", "event": {{"context": {context}}}}}')
        done = subprocess.run([BIN / "arbiter", "admit", "--addr", daemon.address, "--file",
                               "one.json"], capture_output=True, text=True)
        return done.stderr if done.returncode else None

    def by_grpc(context):
        asked = api.messages.Request(tool="same", event_json=f'{{"context": {context}}}')
        try:
            api.connect(daemon).Admit(api.messages.AdmitRequest(request=asked))
        except grpc.RpcError as error:
            return error.details()

    def post(path, body):
        return fetch(daemon.http, path, body.encode(), status=None).json.get("message")

    def by_http(context):
        return post("/v1/admit", f'{{"tool": "same", "event": {{"context": {context}}}}}')

    def by_authzen(context):
        return post("/access/v1/evaluation", f"""{{"subject": {{"type": "user", "id": "ann"}},
            "action": {{"name": "same"}}, "resource": {{"type": "page", "id": "1"}},
            "context": {context}}}""")

    return {"file": by_file, "grpc": by_grpc, "http": by_http, "authzen": by_authzen}[request.param]


def found_network():
    """Gives what `init` prints, for one arbiter on free ports."""
    Path("rules.kappa").write_text(RULES)
    printed = run("arbiter", "init", "--json", "--dir", "net", "--rules", "rules.kappa")
    SETTINGS.write_text(re.sub(r":7[45]20", ":0", SETTINGS.read_text()))
    return types.SimpleNamespace(**json.loads(printed.stdout))


def test_a_long_integer_is_never_rounded(send, daemon):
    pairs = {(2**53 + 1, 2**53 + 1): "", (2**53 + 1, 2**53): "no_rule_matched",
             (2**63 - 1, 2**63 - 2): "no_rule_matched", (2**63, 2**63 - 1): "type_mismatch",
             (2**64 + 1, 1): "type_mismatch", (10**30 + 1, 10**30 + 1): "type_mismatch"}
    for a, b in pairs:
        assert send(json.dumps({"a": a, "b": b})) is None
    recorded = [(entry["request"]["event"]["context"], entry["reason"])
                for entry in daemon.json("ledger")]
    assert recorded == [({"a": a, "b": b}, reason) for (a, b), reason in pairs.items()]


def test_a_repeated_key_is_refused_by_every_way_in(send, daemon):
    for context in ['{"a": 1, "b": 1, "a": 2}', '{"a": 1, "b": 1, "c": [{"d": {"e": 1, "e": 1}}]}',
                    r'{"a": 1, "b": 1, "\u0061": 2}']:
        assert "twice" in send(context)
    assert daemon.json("ledger") == []


def test_no_header_or_parameter_silently_replaces_another(daemon):
    reply = fetch(daemon.http, "/v1/admit?receipts=true&receipts=false", {"tool": "note"}, 400)
    assert "receipts" in reply.json["message"]

    asked = {"X-Original-Method": "GET", "X-Original-URI": "/", "X-Arbiter-Tool": "note",
             "X-Arbiter-Event-Client-IP": "a"}
    for rival in "X-Arbiter-Event-Client_IP", "X-Arbiter-Event-Path":
        reply = fetch(daemon.http, "/v1/auth/admit", status=403, headers=asked | {rival: "b"})
        assert "is given twice" in reply.headers["X-Arbiter-Detail"]
    # One header that comes twice is a list, by HTTP's rules.
    fetch(daemon.http, "/v1/auth/admit", headers=asked | {"x-arbiter-event-client-ip": "b"})
    [entry] = daemon.json("ledger")
    assert entry["request"]["event"]["client_ip"] == "a, b"


def test_a_repeated_key_in_an_envelope_is_refused(start_daemon):
    caller = Caller(found_network())
    daemon = start_daemon("--config", SETTINGS)
    body = caller.envelope(("note", "", {"deep": {"key1": 1, "key2": 2}}))["body"]
    for sent, status in (body.replace(b"key2", b"key1"), 400), (body, 200):
        fetch(daemon.http, "/v1/admit", {"envelope": {
            "body": base64.b64encode(sent).decode(), "signature": caller.sign(sent).hex()}}, status)


def saved(text, encoding):
    """As Windows writes it."""
    return text.replace("\n", "\r\n").encode(encoding)


def test_a_request_is_the_same_however_it_was_saved(daemon):
    """A known id is refused unless the request has the same hash."""
    text = json.dumps({"tool": "note", "id": "n1", "event": {"text": "é𝄞"}}, indent=2,
                      ensure_ascii=False)
    first = fetch(daemon.http, "/v1/admit", text.encode()).json
    for encoding in SAVED_AS:
        Path("saved.json").write_bytes(saved(text, encoding))
        [by_file] = daemon.json("admit", "--receipts", "--file", "saved.json")
        by_http = fetch(daemon.http, "/v1/admit", saved(text, encoding)).json
        assert by_file == by_http == first | {"repeated": True}, encoding


def test_a_network_is_the_same_however_its_files_were_saved(start_daemon):
    network = found_network()
    texts = {path: path.read_text()
             for path in (SETTINGS, Path("net/genesis.json"), Path("net/node0/arbiter.key"))}
    for encoding in SAVED_AS:
        for path, text in texts.items():
            path.write_bytes(saved(text, encoding))
        daemon = start_daemon("--config", SETTINGS)
        assert daemon.json("status")[0]["network_id"] == network.fork_id
        daemon.stop()


def test_no_reply_leaves_before_the_round_and_the_signing_record_are_synced(site):
    """A kill leaves the kernel's cache alone, so only the system calls show a missing sync."""
    tried = subprocess.run(["strace", "true"], capture_output=True, text=True)
    if tried.returncode:
        pytest.skip(f"tracing is not permitted here: {tried.stderr}")
    node = site.node("node")
    # Each sync is held up, so that a reply which did not wait for it would come first.
    node.launcher = ("strace", "-D", "-f", "--seccomp-bpf", "-y", "-o", "calls",
                     "-e", "trace=fdatasync,sendmsg,sendto", "-e",
                     "inject=fdatasync:delay_enter=50ms")
    node.start("--dev", "--rules", site.rules, "--listen", node.address, "--http-listen",
               "127.0.0.1:0")
    fetch(node.http, "/v1/nothing", status=404)
    assert fetch(node.http, "/v1/admit", {"tool": "book"}).json["admitted"]
    calls = eventually(Path("calls").read_text, lambda calls: "HTTP/1.1 200" in calls)
    between = calls[calls.index("HTTP/1.1 404"):calls.index("HTTP/1.1 200")]
    synced = re.findall(r"fdatasync\(\d+<.*\.(\w+)>", between)
    assert synced[-1] == "signed" and "log" in synced, between
    assert len(re.findall(r"fdatasync.*= 0", between)) == len(synced), between
    node.kill()  # LeakSanitizer cannot see a traced process to its end.


def test_a_second_daemon_cannot_share_the_http_port(daemon):
    address = daemon.http.removeprefix("http://")
    refusal = run("arbiterd", "--dev", "--data", "other", "--listen", "127.0.0.1:0",
                  "--http-listen", address, status=1).stderr
    assert f"cannot listen on {address}" in refusal


@pytest.mark.parametrize("torn_bytes", [3, 40], ids=["in_its_header", "in_its_body"])
def test_it_restarts_by_itself_after_a_kill_that_tore_the_log(daemon, start_daemon, torn_bytes):
    [answer] = daemon.json("admit", "--receipts", "tool=note")
    log = max(Path("arbiter-data/db").glob("*.log"))
    whole_bytes = log.stat().st_size
    daemon.run("admit", "tool=note")
    daemon.kill()
    with open(log, "ab") as end:
        assert end.write(log.read_bytes()[whole_bytes:][:torn_bytes]) == torn_bytes

    for index in 2, 3:
        daemon = start_daemon()
        assert daemon.json("receipt", 0) == [answer]
        assert daemon.json("admit", "tool=note")[0]["index"] == index
        daemon.kill()


def output_before_fuel_ends(source, profile):
    Path("program.lua").write_text(f"print('before') {source} print('after')")
    done = run("arbiter", "lua", "run", "--json", "--profile", profile, "--fuel", 100_000,
               "--max-memory", 32, "program.lua", status=1)
    *printed, end = json_lines(done.stdout)
    assert "out of fuel" in end["error"], source
    return [line["print"] for line in printed]


@pytest.mark.parametrize("profile, catcher", [
    ("fold", "pcall(work)"),
    ("fold", "xpcall(work, print)"),
    ("fold", "pcall(function() local _ <close> = setmetatable({}, {__close = print}) work() end)"),
    ("script", "coroutine.resume(coroutine.create(work))"),
])
def test_nothing_runs_after_the_end_of_fuel(profile, catcher):
    # The second asks for more than there is, at a point where most of the fuel is left.
    for work in "while true do end", "string.rep('x', 1 << 24)":
        source = f"local function work() {work} end {catcher}"
        assert output_before_fuel_ends(source, profile) == ["before"]


@pytest.mark.parametrize("call", [
    "string.NAME(s, ARGUMENT)", "s:NAME(ARGUMENT)", "s.NAME(s, ARGUMENT)",
    "getmetatable('').__index.NAME(s, ARGUMENT)", "pcall(s.NAME, s, ARGUMENT)",
])
def test_library_work_costs_fuel_however_it_is_called(call):
    for name, argument in ("rep", "100000"), ("find", "'.-.-.-b'"):
        source = call.replace("NAME", name).replace("ARGUMENT", argument)
        assert output_before_fuel_ends(f"local s = ('a'):rep(5000) {source}", "fold") == ["before"]


def test_each_test_that_the_table_names_exists():
    rows = re.findall(r"^\| \[.*", (ROOT / "tests/known-faults.md").read_text(), re.M)
    assert len(rows) == 17
    for row in rows:
        named = re.findall(r"\[`([^`]+)`\]\(([^)]+)\)", row)
        assert named, row
        for name, path in named:
            file = ROOT / "tests" / path
            assert file.is_file(), path
            if name.startswith("test_"):
                definition = rf"^def {name}\("
            elif "." in name:
                definition = rf"^TEST(_[FP])?\({name.replace('.', ', ')}\)"
            else:
                definition = rf'"{name}"|planted_bug\({name} '
            assert name == file.name or re.search(definition, file.read_text(), re.M), name
