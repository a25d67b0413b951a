"""The reads behind the page: their limits, their errors, and who may make them."""

import ssl
import subprocess
from pathlib import Path

import pytest

import namespaces
from cluster import eventually, save_lines
from programs import PATIENCE_S
from web import fetch

RULES = 'rule Search { guard: tool == "search" effects: state.add("searches", by=1) }'


def read(daemon, path, body=None, status=200):
    """Waits while the page is over its share of the processor."""
    reply = eventually(lambda: fetch(daemon.http, f"/page/data/{path}", body, status=None),
                       lambda seen: seen.status != 429)
    assert reply.status == status, reply.body
    return reply.json


@pytest.fixture
def daemon(start_daemon):
    return start_daemon(rules=RULES)


def test_bad_input_is_named_and_is_no_refusal_in_the_metrics(daemon):
    for path, body, status, cause in [
        ("decisions?before=-1", None, 400, "before: expected a number"),
        (f"decisions?from={2 ** 63}", None, 400, "from: expected a number"),
        ("decisions?outcome=maybe", None, 400, "outcome: expected admitted or denied"),
        ("decisions?reason=whim", None, 400, '"whim"'),
        ("decision", None, 400, "index: it is required"),
        ("decision?index=0", None, 404, "there is no entry 0"),
        ("source?version=9", None, 404, "there is no version 9"),
        ("source?proposal=1", None, 404, "there is no proposal 1"),
        ("source?version=0&proposal=1", None, 400, "not both"),
        ("contract?name=dex", None, 404, '"dex"'),
        ("try", {"rule": ""}, 400, 'unknown field "rule"'),
        ("try", {"caller": "x" * 257}, 400, "caller"),
        ("try", {"tool": "arbiterd.evidence"}, 400, "reserved"),
        ("try", {"rules": " " * 65537}, 400, "65537 bytes, and the playground takes 65536"),
    ]:
        assert cause in read(daemon, path, body, status)["message"], path
    assert read(daemon, "try", {"rules": RULES.ljust(65536), "tool": "search"})["draft"]["admitted"]
    refusals = [line.split()[-1] for line in fetch(daemon.http, "/metrics").body.splitlines()
                if line.startswith(b"arbiterd_refusals_total")]
    assert set(refusals) == {b"0"}
    assert daemon.json("query", 'state.get("searches")')[0]["value"] == 0


def test_a_search_ends_at_its_limits_and_pages_leave_nothing_out(daemon, api):
    save_lines("large.jsonl", [{"caller": "large", "event": {"text": "x" * 60000}}] * 30)
    daemon.run("admit", "--file", "large.jsonl")
    stub = api.connect(daemon)
    for _ in range(130):
        stub.Admit(api.messages.AdmitRequest(request=api.messages.Request(caller="alone")))
    assert read(daemon, "decisions?caller=nobody")["start"] == 160 - 128
    assert read(daemon, "decisions?caller=nobody&before=30")["start"] == 30 - 18
    assert read(daemon, "decisions?from=158")["start"] == 158

    found, before = [], 10 ** 9
    while before > 0:
        part = read(daemon, f"decisions?before={before}")
        assert len(part["decisions"]) <= 50
        found += [row["index"] for row in part["decisions"]]
        before = part["start"]
    assert found == list(range(159, -1, -1))


def test_viewers_past_their_share_wait_and_callers_do_not(daemon):
    draft = "".join(f"rule R{i} {{ guard: n == {i} effects: admit }}\n" for i in range(1400))
    attempt = {"rules": draft, "event_json": '{"n": -1}'}
    trial = read(daemon, "try", attempt)["draft"]
    assert (len(trial["traces"]), trial["traces_left_out"]) == (100, 1300)

    replies = (fetch(daemon.http, "/page/data/try", attempt, status=None) for _ in range(2000))
    refusal = next(reply for reply in replies if reply.status == 429)
    assert b"share of the processor" in refusal.body and int(refusal.headers["Retry-After"]) >= 1
    daemon.run("admit", "tool=search")
    assert read(daemon, "status")["entries"] == 1


def test_the_content_policy_allows_nothing_from_elsewhere(daemon):
    headers = fetch(daemon.http, "/").headers
    policy = dict(rule.split(maxsplit=1) for rule in headers["Content-Security-Policy"].split(";"))
    assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
    assert set(policy.values()) == {"'none'", "'self'", "'script'"}
    fetch(daemon.http, "/page/types.d.ts", status=404)


def test_beyond_loopback_it_needs_client_certificates(request, start_daemon, arbiter):
    if not namespaces.is_isolated():
        return namespaces.run_isolated(request, PATIENCE_S)
    namespaces.configure((), "link set lo up")
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", "/CN=party", "-addext", "subjectAltName=IP:127.0.0.1",
         "-keyout", "party.key", "-out", "party.pem"], check=True, capture_output=True)
    tls = ssl.create_default_context(cafile="party.pem")
    tls.load_cert_chain("party.pem", "party.key")
    arbiter("init", "--dir", "net", "--rules", "examples/agent-quotas.kappa")
    files = '[tls]\ncert = "party.pem"\nkey = "party.key"\nca = "party.pem"\n'
    for client, security, expected in [
        (None, "insecure_listen = true\n", 403),
        (tls, files, 403),
        (tls, files + "require_client_cert = true\n", 200),
    ]:
        Path("open.toml").write_text(
            'genesis = "net/genesis.json"\nkey = "net/node0/arbiter.key"\ndata = "data"\n'
            f'http.listen = "0.0.0.0:7520"\n{security}')
        daemon = start_daemon("--config", "open.toml")
        for path, body in ("", None), ("page/data/decisions", None), ("page/data/try", {}):
            reply = fetch("//127.0.0.1:7520", f"/{path}", body, expected, client)
            assert expected == 200 or b"require_client_cert" in reply.body
        assert daemon.stop() == 0
