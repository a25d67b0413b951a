"""The JSON API, and who can reach it."""

import base64
import json
import socket
import ssl
from pathlib import Path
from urllib.parse import urlencode

import pytest

from cluster import RULES, eventually, save_lines
from programs import PATIENCE_S, json_lines, run
from signing import Caller
from test_network_trust import make_certificate
from web import connect, fetch, receive, send

ADD = {"caller": "ann", "tool": "add", "event": {"n": 1}}
PATIENT = """
rule Wait { guard: tool == "wait" effects: finality.require("ABSOLUTE") }
"""


@pytest.fixture
def daemon(start_daemon):
    return start_daemon(rules=RULES)


def entries(daemon, **options):
    return fetch(daemon.http, "/v1/status", **options).json["entries"]


def sealed(caller, *requests):
    envelope = caller.envelope(*requests)
    return {"envelope": {"body": base64.b64encode(envelope["body"]).decode(),
                         "signature": envelope["signature"].hex()}}


def test_replies_are_the_lines_of_the_command(daemon, arbiter):
    def get(path, **query):
        return fetch(daemon.http, f"{path}?{urlencode(query)}").json

    request = {**ADD, "id": "a b&é"}
    first = fetch(daemon.http, "/v1/admit", request).json
    assert first["admitted"] and first["effects"] and not first["repeated"]
    again = fetch(daemon.http, "/v1/admit", request).json
    assert [again] == daemon.json("admit", "--receipts", "--file", save_lines("r.jsonl", [request]))
    assert again == {**first, "repeated": True}
    assert [get("/v1/receipts/0")] == daemon.json("receipt", 0)
    assert get("/v1/receipts", caller="ann", id="a b&é") == get("/v1/receipts/0")
    assert [get("/v1/rounds/0")] == daemon.json("round", 0)
    assert [get("/v1/status")] == daemon.json("status")

    checked = fetch(daemon.http, "/v1/check?explain=true", {"tool": "take", "event": {"n": 2}}).json
    assert [checked] == daemon.json("check", "--explain", "tool=take", "n=2", status=1)
    assert checked["explanation"] and entries(daemon) == 1

    denied = fetch(daemon.http, "/v1/admit?finality=hard", {"tool": "other"}).json
    assert (denied["admitted"], denied["finality"]) == (False, "HARD")
    proved = get("/v1/query", expression='state.get("sum")', prove="true")
    assert proved["value"] == 1 and proved["proofs"]
    arbiter("verify", "--genesis", "arbiter-data/genesis.json",
            save_lines("lines.jsonl", [first, denied, proved]))
    assert "receipt" not in fetch(daemon.http, "/v1/admit?receipts=false", ADD).json


def test_fold_results(start_daemon):
    daemon = start_daemon("--rules", "examples/ratings.kappa")

    def fold(*arguments):
        return daemon.run("fold", *arguments).stdout

    daemon.run("admit", "--file", "examples/ratings.csv")
    fold("register", "ratings", "examples/ratings.lua", "--caller", "operator")
    fold("prove", "ratings", "-o", "proof.json")
    fold("submit", "proof.json", "--wait")
    [result] = json_lines(fold("results", "--json"))
    assert result["verdict"] == "verified"
    assert fetch(daemon.http, "/v1/proofs?name=ratings&limit=5").json == {"results": [result]}
    assert fetch(daemon.http, "/v1/proofs?name=other").json == {"results": []}
    assert fetch(daemon.http, f"/v1/proofs/{result['proof_id']}").json == result
    assert [one["name"] for one in fetch(daemon.http, "/v1/folds").json["folds"]] == ["ratings"]
    state = fetch(daemon.http, "/v1/folds/ratings")
    assert state.body.decode() + "\n" == fold("state", "ratings")
    assert state.headers["X-Arbiter-State-Root"] in Path("proof.json").read_text()
    earlier = fetch(daemon.http, "/v1/folds/ratings?to=0")
    assert earlier.headers["X-Arbiter-Ledger-End"] == "0" and earlier.body != state.body


def test_a_batch_is_decided_in_order_and_a_bad_request_stops_no_other(daemon):
    take = {"tool": "take", "event": {"n": 1}}
    requests = [take, ADD, {"tol": "add"}, 7, take, take]
    results = fetch(daemon.http, "/v1/admit-batch", {"requests": requests}).json["results"]
    assert [tuple(map(one.get, ("admitted", "index", "not_recorded"))) for one in results] == [
        (False, 0, None), (True, 1, None), (None, None, True), (None, None, True),
        (True, 2, None), (False, 3, None)]
    assert '"tol"' in results[2]["message"]
    assert fetch(daemon.http, "/v1/admit-batch", {"requests": []}).json == {"results": []}
    full = fetch(daemon.http, "/v1/admit-batch", {"requests": [ADD] * 1024}).json["results"]
    assert [one["index"] for one in full] == list(range(4, 1028))


def test_bad_input_is_named_and_records_nothing(daemon):
    fetch(daemon.http, "/v1/admit", {**ADD, "id": "taken"})
    for path, body, status, cause in [
        ("/v1/admit", b"", 400, "the body: line 1"),
        ("/v1/admit", b'{"tool": "\xff"}', 400, "the body: line 1"),
        ("/v1/admit", b"[" * 100_000, 400, "the body"),
        ("/v1/admit", [], 400, "expected an object"),
        ("/v1/admit", {"n": 1}, 400, 'unknown key "n"'),
        ("/v1/admit", {"time_ms": 5}, 400, "time_ms"),
        ("/v1/admit", {"caller": "x" * 257}, 400, "the limit is 256"),
        ("/v1/admit", {"event": {"x": "x" * 70_000}}, 400, "the limit is 65536"),
        ("/v1/admit", {"event": {"x": "x" * (8 << 20)}}, 413, "1048576"),
        ("/v1/admit", {"tool": "arbiterd.trigger"}, 400, "arbiterd."),
        ("/v1/admit", {"id": "taken", "caller": "ann"}, 409, "entry 0"),
        ("/v1/admit", {"envelope": {"body": "!", "signature": "00" * 64}}, 400, "envelope.body"),
        ("/v1/admit", {"envelope": 5}, 400, "envelope"),
        ("/v1/admit", {"envelope": {}, "tool": "add"}, 400, "nothing beside"),
        ("/v1/admit?finality=soon", ADD, 400, "finality"),
        ("/v1/admit?finalty=hard", ADD, 400, '"finalty"'),
        ("/v1/admit?timeout_ms=-1", ADD, 400, "timeout_ms"),
        ("/v1/admit?receipts=1", ADD, 400, "true or false"),
        ("/v1/admit-batch", ADD, 400, '{"requests": [...]}'),
        ("/v1/admit-batch", {"requests": [{}] * 1025}, 400, "the limit is 1024"),
        ("/v1/admit", None, 405, "takes POST"),
        ("/v1/nothing", None, 404, "/v1/nothing"),
        ("/v1/receipts", None, 400, "INDEX"),
        ("/v1/receipts/7", None, 404, "7"),
        ("/v1/receipts/0?id=a", None, 400, '"id"'),
        ("/v1/rounds/99999999999999999999", None, 400, "not a number"),
        ("/v1/folds/none", None, 404, "none"),
        ("/v1/proofs?limit=1025", None, 400, "1024"),
        ("/v1/query?expression=1%2B", None, 400, "error"),
    ]:
        assert cause in fetch(daemon.http, path, body, status).json["message"], path
    assert entries(daemon) == 1


def test_no_other_origin_gets_in(daemon):
    port = daemon.http.rpartition(":")[2]
    for headers, status in [
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": f"other.example:{port}", "Origin": f"http://other.example:{port}",
          "Sec-Fetch-Site": "same-origin"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Content-Type": "text/plain"}, 400),
        ({"Content-Type": "text/plain; application/json"}, 400),
        ({"Content-Type": "application/x-www-form-urlencoded"}, 400),
    ]:
        for path in "/v1/admit", "/access/v1/evaluation":
            refusal = fetch(daemon.http, path, ADD, status, headers=headers).json
            assert status == 403 or "Content-Type" in refusal["message"]
        if status == 403:
            fetch(daemon.http, "/v1/status", status=403, headers=headers)
    preflight = fetch(daemon.http, "/v1/admit", method="OPTIONS", status=405, headers={
        "Origin": "http://other.example", "Access-Control-Request-Method": "POST"})
    assert not [name for name in preflight.headers if name.lower().startswith("access-control")]
    assert "required" in fetch(daemon.http, "/v1/auth/admit", status=400).json["message"]
    assert entries(daemon) == 0
    fetch(daemon.http, "/v1/admit", ADD, headers={
        "Origin": daemon.http, "Sec-Fetch-Site": "same-origin",
        "Content-Type": "Application/JSON; charset=utf-8"})


def test_waiting_requests_are_limited_and_answered_at_a_stop(start_daemon):
    daemon = start_daemon("--genesis", save_lines("draft.json", [{"dispute_window_ms": 3_600_000}]),
                          rules=RULES + PATIENT)
    late = fetch(daemon.http, "/v1/admit?timeout_ms=200", {"tool": "wait"}, 504).json
    before = entries(daemon)
    assert late["error"] == "deadline_exceeded"
    waiting = [connect(daemon.http) for _ in range(448)]
    for connection in waiting:
        send(connection, "/v1/admit", {"tool": "wait"})
    eventually(lambda: entries(daemon) >= before + 448)
    assert fetch(daemon.http, "/v1/admit", ADD, 429).json["not_recorded"]
    daemon.process.terminate()
    for connection in waiting:
        assert receive(connection).status == 503
        connection.close()
    assert daemon.process.wait(PATIENCE_S) == 0


def test_a_network_takes_envelopes_on_each_http_port(network):
    first, second, *_ = network.nodes
    caller = Caller(network)
    for node in network.nodes:
        assert node.http == f"http://127.0.0.1:{int(node.address.rpartition(':')[2]) + 100}"
    one = sealed(caller, ("add", "", {"n": 1}))
    decision = fetch(first.http, "/v1/admit", one).json
    assert fetch(second.http, "/v1/admit", one).json["index"] == decision["index"]
    two = sealed(caller, ("take", "", {"n": 1}), ("take", "", {"n": 1}))
    assert "admit-batch" in fetch(first.http, "/v1/admit", two, 400).json["message"]
    results = fetch(second.http, "/v1/admit-batch", two).json["results"]
    assert [line["admitted"] for line in [decision, *results]] == [True, True, False]
    network.verify([decision, *results])

    one["envelope"]["signature"] = two["envelope"]["signature"]
    evaluation = {"subject": {"type": "user", "id": "operator"}, "action": {"name": "book"},
                  "resource": {"type": "seat", "id": "1"}}
    for path, body in [("/v1/admit", one), ("/v1/admit", ADD),
                       ("/access/v1/evaluation", evaluation),
                       ("/access/v1/evaluations", {"evaluations": [evaluation]})]:
        assert fetch(first.http, path, body, 401).headers["WWW-Authenticate"]
    fetch(first.http, "/v1/auth/admit", status=401,
          headers={"X-Original-Method": "GET", "X-Original-URI": "/"})
    assert fetch(first.http, "/check/access/v1/evaluation", evaluation).json["decision"]
    assert entries(second) == 3


@pytest.fixture
def configure(arbiter):
    """`configure(**settings)` gives the flags for one arbiter with vouched callers."""
    Path("rules.kappa").write_text(RULES)
    arbiter("init", "--dir", "net", "--rules", "rules.kappa", "--callers", "vouched")

    def write(**more):
        settings = {"genesis": "../genesis.json", "key": "arbiter.key", "data": "data",
                    "listen": "127.0.0.1:0", **more}
        config = Path("net/node0/config.toml")
        config.write_text("".join(f"{k} = {json.dumps(v)}\n" for k, v in settings.items()))
        return "--config", config

    return write


@pytest.mark.parametrize("mutual", [False, True], ids=["tls", "mtls"])
def test_https(start_daemon, configure, mutual):
    authority = make_certificate("authority")
    files = {f"tls.{name}": path for name, path in make_certificate("server", authority).items()}
    daemon = start_daemon(*configure(http={}, **files, **{"tls.require_client_cert": mutual}))

    def client(certificate=None):
        context = ssl.create_default_context(cafile=authority["cert"])
        if certificate:
            context.load_cert_chain(certificate["cert"], certificate["key"])
        return context

    known = client(make_certificate("client", authority) if mutual else None)
    strangers = [client(), client(make_certificate("stranger"))] if mutual else []
    for tls in None, *strangers:
        with pytest.raises(OSError):
            fetch(daemon.http, "/v1/admit", ADD, tls=tls)
    assert entries(daemon, tls=known, headers={"Host": "any.example"}) == 0
    results = fetch(daemon.http, "/v1/admit-batch", {"requests": [ADD] * 1024}, tls=known).json
    assert len(results["results"]) == 1024
    described = fetch(daemon.http, "/.well-known/authzen-configuration", tls=known).json
    assert described["policy_decision_point"] == daemon.http and daemon.http.startswith("https:")


def test_settings(start_daemon, configure, site):
    def refusal(status=2, **settings):
        return run("arbiterd", *configure(**settings), status=status).stderr

    tls = {f"tls.{name}": path for name, path in make_certificate("server").items()}
    assert "there is no TLS" in refusal(**{"http.listen": "0.0.0.0:0"})
    assert "require_client_cert" in refusal(**{"http.listen": "0.0.0.0:0"}, **tls)
    assert "http.listen" in refusal(**{"http.listen": "7520"})
    assert "no port" in refusal(**{"http.hosts": ["a:1"]})
    assert "--http-listen" in run("arbiterd", "--dev", "--http-listen", "no", status=2).stderr

    port = site.ports.take_for_arbiters()
    address, beside = f"127.0.0.1:{port}", f"127.0.0.1:{port + 100}"
    with socket.create_server(("127.0.0.1", port + 100)):
        assert f"cannot listen on {beside}" in refusal(1, listen=address, http={})
        run("arbiterd", "--dev", "--listen", address, "--http-listen", beside, status=1)
        moved = start_daemon("--listen", address)
        assert "takes a free port" in moved.log() and entries(moved) == 0
        moved.stop()
    assert start_daemon("--listen", address).http == f"http://{beside}"
    assert "HTTP on" not in start_daemon("--http-listen", "off", "--data", "other").log()

    plain = start_daemon(*configure())
    assert "HTTP on" not in plain.log() and plain.stop() == 0
    named = start_daemon(*configure(**{"http.hosts": ["Arbiter.example"]}))
    fetch(named.http, "/v1/status", headers={"Host": "arbiter.EXAMPLE:80"})
    fetch(named.http, "/v1/status", status=403, headers={"Host": "other.example"})
