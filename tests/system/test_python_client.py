"""The Python client against real arbiters, with a faulty link between them."""

import base64
import http.server
import json
import os
import re
import ssl
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import cbor2
import pytest

from arbiterd_client import (Client, Finality, Genesis, Key, Refused, Request, Undecided,
                             VerificationError)
from cluster import RULES, eventually, save_lines
from programs import PATIENCE_S, ROOT, run_arbiter
from test_forks import lone_network
from test_network_trust import make_certificate
from web import fetch

PACKAGE = ROOT / "clients" / "python"
SUM = 'state.get("sum")'
MORE_RULES = """
rule Note { guard: tool == "note" effects: admit }
rule Pay { guard: tool == "pay" effects: finality.require("HARD") }
"""


class Link(http.server.BaseHTTPRequestHandler):
    """Gives each call to `server.fault(link, forward)`, which says what to reply, if anything."""

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls += 1
        reply = self.server.fault(self, lambda path=self.path: fetch(
            self.server.target, path, body, status=None).json)
        if reply is not None:
            self.send_response(429 if reply.get("error") == "resource_exhausted" else
                               401 if "error" in reply else 200)
            self.end_headers()
            self.wfile.write(json.dumps(reply).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def link(request):
    def start(node, fault):
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Link)
        server.target, server.fault, server.calls = node.http, fault, 0
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        request.addfinalizer(server.server_close)
        request.addfinalizer(server.shutdown)
        return server

    return start


def start_lone(site, callers="signed", **draft):
    site.rules.write_text(RULES + MORE_RULES)
    network = lone_network(site, "--callers", callers,
                           "--genesis", save_lines("draft.json", [draft]))
    return network, network.nodes[0]


def client_of(network, urls=None, **options):
    key = Key.load(network.caller_key) if network.caller_key.exists() else None
    return Client(urls or [node.http for node in network.nodes], Genesis.load(network.genesis),
                  **{"key": key, "timeout_s": PATIENCE_S, "try_s": PATIENCE_S, **options})


def add(n=1, **more):
    return Request("add", {"n": n}, **more)


@pytest.mark.parametrize("callers", ["signed", "vouched"])
def test_decisions(site, callers):
    network, node = start_lone(site, callers, dispute_window_ms=200)
    client = client_of(network)
    request = add(5, id="a b&c+e\u0301")
    assert client.check(request).rule == "Add" and not client.check(Request("other"))
    with pytest.raises(Refused, match="not_found"):
        client.find(request)
    first = client.admit(request)
    assert first and (first.rule, first.index, first.finality) == ("Add", 0, Finality.QUORUM)
    assert first.request.caller == {"signed": "operator", "vouched": ""}[callers]
    assert client.admit(request).index == 0 and node.value(SUM) == 5
    assert client.find(request, Finality.ABSOLUTE).finality == Finality.ABSOLUTE
    with pytest.raises(Refused, match="already_exists"):
        client.admit(add(6, id=request.id))

    denial = client.admit(Request("take", {"n": 6}), Finality.PENDING)
    assert not denial and (denial.reason, denial.finality) == ("no_rule_matched", Finality.QUORUM)
    assert client.admit(Request("pay")).finality >= Finality.HARD
    assert client.admit(add(rule_version=first.rule_version))
    assert client.admit(add(rule_version=bytes(32))).reason == "rule_version_mismatch"

    deep = 1
    for _ in range(31):
        deep = [deep]
    exact = {"null": None, "flag": True, "deep": deep, "text": "\0\x7f\"\\\u2028\U0001f600",
             "ends": [2**63 - 1, -2**63, 2**63, -2**63 - 1], "price": Decimal("1.50"),
             "": {}, "far": [Decimal("1e30"), Decimal("-1e-7"), Decimal("1e999999")]}
    loose = {"e\u0301": "e\u0301", "floats": (19.99, 100.0, -0.0, 1e18, Decimal("0e30"))}
    assert client.admit(Request("note", exact | loose)).request.event == exact | {
        "é": "é", "floats": [Decimal("19.99"), 100, 0, 10**18, 0]}

    entries = node.status()["entries"]
    for event in ({"n": float("nan")}, {"n": b"1"}, {1: 1}, {"é": 1, "e\u0301": 2}, [],
                  {"n": "\ud800"}, {"n": [deep]}):
        with pytest.raises(ValueError):
            client.admit(Request("note", event))
    with pytest.raises(ValueError, match="needs an id"):
        client.admit(add(id=""))
    with pytest.raises(Refused, match="invalid_argument"):
        client.admit(Request("note", {"text": "x" * 70_000}))
    assert node.status()["entries"] == entries


def test_keys(site):
    network, _ = start_lone(site, request_id_ttl_ms=100_000)
    stranger = run_arbiter("keygen", "--out", "other.key").stdout.strip()
    assert client_of(network, key=Key.load("other.key")).admit(add()).request.caller == stranger
    with pytest.raises(ValueError, match="needs a key"):
        client_of(network, key=None).admit(add())
    with pytest.raises(ValueError, match="the key is the caller 'operator'"):
        client_of(network).admit(add(caller="ann"))
    Path("other.key").write_text(Path("other.key").read_text().replace(stranger, "0" * 64))
    with pytest.raises(ValueError, match="damaged"):
        Key.load("other.key")


def test_a_contract_reports(start_daemon):
    daemon = start_daemon("--rules", "examples/exchange.kappa",
                          "--genesis", "examples/exchange.genesis.json")
    run_arbiter("contract", "deploy", "exchange", "examples/exchange.ko", 3600000,
                "--caller", "operator", "--addr", daemon.address)
    shown = json.loads(run_arbiter("contract", "call", "exchange", "offer", 10, "2.50", "--json",
                                   "--caller", "alice", "--addr", daemon.address).stdout)
    client = Client(daemon.http, Genesis.load("arbiter-data/genesis.json"))
    sent = daemon.json("ledger", "--from", shown["index"])[0]["request"]
    report = client.admit(Request(sent["tool"], sent["event"], caller="alice")).report
    assert (report.error, report.changes) == ("", shown["changes"]) and report.changes
    assert report.result == shown["result"] + 1 and report.gas_used > 0


@pytest.mark.parametrize("callers", ["signed", "vouched"])
def test_lost_replies_and_a_kill_count_once(site, link, callers):
    network, node = start_lone(site, callers)

    def fault(call, forward):
        if faulty.calls == 2:
            return {"error": "resource_exhausted"}
        reply = forward()
        if faulty.calls == 3:
            node.kill()
            node.start()
        return reply if faulty.calls > 3 else None

    faulty = link(node, fault)
    assert client_of(network, faulty.url).admit(add(7)).index == 0
    assert (faulty.calls, node.value(SUM), node.status()["entries"]) == (4, 7, 1)

    client = client_of(network)
    with ThreadPoolExecutor(8) as pool:
        decisions = pool.map(client.admit, [add() for _ in range(200)])
        eventually(lambda: node.value(SUM) > 27)
        node.kill()
        node.start()
        assert sorted(decision.index for decision in decisions) == list(range(1, 201))
    assert node.value(SUM) == 207


def test_silence_is_undecided_and_the_request_can_be_sent_again(site, link):
    network, node = start_lone(site)
    request = add(3)

    def trickle(call, forward):
        forward()
        with pytest.raises(OSError):
            while not threading.Event().wait(0.02):
                call.wfile.write(b"H")

    def lose_then_refuse(call, forward):
        forward()
        return None if refusing.calls == 1 else {"error": "unauthenticated"}

    with pytest.raises(Undecided):
        client_of(network, link(node, trickle).url, timeout_s=0.5).admit(request)
    refusing = link(node, lose_then_refuse)
    with pytest.raises(Undecided, match="unauthenticated"):
        client_of(network, refusing.url).admit(request)
    assert client_of(network).admit(request).index == 0 and node.value(SUM) == 3


def test_only_the_receipt_is_believed(site, link):
    network, node = start_lone(site)
    old = network.add(node, 1)

    def ask(request, fault, *finality):
        return client_of(network, link(node, fault).url).admit(request, *finality)

    lie = {"admitted": True, "reason": ""}
    assert not ask(Request("other"), lambda _, forward: forward() | lie)
    with pytest.raises(VerificationError, match="another request"):
        ask(add(), lambda *_: old)
    with pytest.raises(VerificationError, match="receipt is not text"):
        ask(add(), lambda *_: {"admitted": True})
    with pytest.raises(VerificationError, match="proves QUORUM, not HARD"):
        ask(add(), lambda _, forward: forward("/v1/admit"), Finality.HARD)

    def without_later_round(_, forward):
        reply = forward()
        parts = cbor2.loads(base64.b64decode(reply["receipt"]))
        parts[4] = None
        return reply | {"receipt": base64.b64encode(cbor2.dumps(parts)).decode()}

    with pytest.raises(VerificationError, match="proves QUORUM, not HARD"):
        ask(Request("pay"), without_later_round)


def test_four_arbiters_answer_past_a_dead_one_and_a_liar(network, link):
    dead, second, third, fourth = network.nodes
    old = network.add(second, 1)
    liar, mute = link(second, lambda *_: old), link(third, lambda _, forward: forward() and None)
    client = client_of(network, [dead.http, liar.url, mute.url, fourth.http])
    dead.kill()
    assert [client.admit(add(10)).index for _ in range(3)] == [1, 2, 3]
    assert (liar.calls, mute.calls, fourth.value(SUM)) == (1, 1, 31)


def test_tls_with_a_client_certificate(site):
    network, node = start_lone(site)
    authority = make_certificate("authority")
    files = {f"tls.{name}": path for name, path in make_certificate("server", authority).items()}
    node.configure(network.genesis, [], **files, **{
        "tls.require_client_cert": True, "http.listen": "127.0.0.1:0"})
    node.restart()
    tls = ssl.create_default_context(cafile=authority["cert"])
    with pytest.raises(Refused, match="tls: .*certificate verify failed"):
        client_of(network).admit(add())
    with pytest.raises(Undecided):
        client_of(network, tls=tls, timeout_s=0.2).admit(add())
    with pytest.raises(ValueError, match="write https"):
        client_of(network, node.http.replace("https", "http"), tls=tls)
    ours = make_certificate("client", authority)
    tls.load_cert_chain(ours["cert"], ours["key"])
    assert client_of(network, tls=tls).admit(add()).index == 0


def test_the_gated_agent_fails_closed(start_daemon):
    def outcomes(*flags, status):
        done = subprocess.run(
            [sys.executable, "examples/gated_agent.py", daemon.http, *flags], capture_output=True,
            text=True, timeout=PATIENCE_S, env=os.environ | {"PYTHONPATH": str(PACKAGE)})
        assert done.returncode == status, done.stderr
        return re.findall(r"^\w+ +(\w+): ", done.stdout, re.M)

    daemon = start_daemon("--rules", "examples/agent-quotas.kappa")
    assert outcomes(status=0) == ["ran", "ran", "denied", "ran", "denied", "denied"]
    run_arbiter("init", "--dir", "other", "--rules", "examples/agent-quotas.kappa",
                "--callers", "vouched")
    assert outcomes("--genesis", "other/genesis.json", status=3) == ["blocked"] * 6
    daemon.kill()
    assert outcomes("--timeout", "0.05", status=3) == ["blocked"] * 6
    verified = run_arbiter("verify", "--json", "--genesis", "arbiter-data/genesis.json",
                           "agent-receipts.jsonl")
    assert json.loads(verified.stdout)["receipts"] == 6
