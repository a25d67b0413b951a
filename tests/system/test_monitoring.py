"""Metrics, health and the log."""

import json
import re
import shutil
import socket
import ssl
import subprocess
import time
from pathlib import Path

import grpc
import pytest

from cluster import Server, eventually, wait_until_level, wait_until_voting
from programs import PATIENCE_S, ROOT, json_lines, run
from test_network_trust import client_flags, make_certificate
from watching import scrape, wait_for_metrics, wait_for_readiness
from web import fetch

RULES = """
rule Closed { guard: tool == "closed" effects: deny "closed" }
rule Sized { guard: tool == "sized" and n > 0 effects: admit }
rule Open { guard: tool == "open" or tool like "fold.*" or tool like "contract.*" effects: admit }
"""
FOLD = "return { init = function() return {} end, step = function(state) return state end }"
CONTRACT = "seiyaku Gate { kotoage fn pass(n: int) { assert(n > 0); } }"
ADMITTED = 'decisions_total{outcome="admitted",reason="none"}'


def denied(reason):
    return f'decisions_total{{outcome="denied",reason="{reason}"}}'


def is_serving(api, daemon):
    check = api.channel(daemon).unary_unary("/grpc.health.v1.Health/Check")
    [answer] = {check(service) for service in (b"", b"\x0a\x12arbiter.v1.Arbiter")}
    return {b"\x08\x01": True, b"\x08\x02": False}[answer]


def register_fold(daemon, *flags):
    Path("idle.lua").write_text(FOLD)
    daemon.run("fold", "register", "idle", "idle.lua", *flags)


def test_requests_are_counted_once_by_what_became_of_them(start_daemon, api):
    daemon = start_daemon(rules=RULES)
    tools = ["open"] * 3 + ["closed", "open", "closed", "sized"] + [f"x{i}" for i in range(50)]
    daemon.run("admit", "--file", "-", stdin="tool\n" + "\n".join(tools))
    for _ in range(2):
        fetch(daemon.http, "/v1/admit", {"tool": "open", "id": "once"})
    daemon.run("check", "tool=open")
    fetch(daemon.http, "/v1/admit", b"{", status=400)
    with pytest.raises(grpc.RpcError):
        api.connect(daemon).GetRound(api.messages.GetRoundRequest(round_id=999))

    seen, [status] = scrape(daemon), daemon.json("status")
    assert {name: n for name, n in seen.items() if n and re.match("decisions|refusals", name)} == {
        ADMITTED: 5, denied("rule_rejected"): 2, denied("missing_input"): 1,
        denied("no_rule_matched"): 50, 'refusals_total{code="invalid_argument"}': 1,
        'refusals_total{code="not_found"}': 1}
    assert seen["ledger_entries"] == status["entries"] == 58
    assert seen["admission_duration_seconds_count"] == 59
    assert seen['admission_duration_seconds_bucket{le="+Inf"}'] == 59
    assert 0 < seen["admission_duration_seconds_sum"] < 59 * PATIENCE_S
    assert seen["round"] == seen["certified_round"] == seen["rounds_total"] == status["round_id"]
    assert (seen["queue_requests"], seen["ready"], seen['role{role="voting"}']) == (0, 1, 1)


def test_folds_contracts_rules_and_the_machine(start_daemon):
    before = time.time()
    daemon = start_daemon(rules=RULES)
    Path("gate.ko").write_text(CONTRACT)
    reports = [*daemon.json("contract", "deploy", "gate", "gate.ko", "--caller", "alice"),
               *daemon.json("contract", "call", "gate", "pass", 1, "--caller", "alice"),
               *daemon.json("contract", "call", "gate", "pass", 0, "--caller", "alice", status=1)]
    register_fold(daemon, "--caller", "alice")
    daemon.run("fold", "prove", "idle", "-o", "proof.json")
    [submitted] = daemon.json("fold", "submit", "proof.json")
    daemon.run("fold", "result", submitted["proof_id"], "--wait")
    Path("rules.kappa").write_text(RULES.replace('deny "closed"', 'deny "shut"'))
    hashed = run("arbiter", "rules", "hash", "rules.kappa").stdout.strip()
    wait_for_metrics(daemon, {
        'contract_runs_total{outcome="ok"}': 2, 'contract_runs_total{outcome="failed"}': 1,
        "contract_gas_total": sum(report["gas_used"] for report in reports),
        'fold_lag_entries{fold="idle"}': 0, 'fold_halted{fold="idle"}': 0,
        "fold_proofs_pending": 0, "fold_proofs_settled": 1, "rule_version": 1,
        f'rule_version_info{{hash="{hashed}",mode="normal",engine="1"}}': 1})

    seen = scrape(daemon)
    assert before - 1 < seen["process_start_time_seconds"] <= seen["round_timestamp_seconds"]
    peak_kib = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{daemon.process.pid}/status").read_text())
    assert 0.3 < seen["process_resident_memory_bytes"] / 1024 / int(peak_kib[1]) < 1.1
    assert 3 < seen["process_open_fds"] < seen["process_max_fds"]
    Path("arbiter-data/db/ballast").write_bytes(bytes(3 << 20))
    assert scrape(daemon)["storage_bytes"] - seen["storage_bytes"] == pytest.approx(3 << 20, 0.1)


def test_with_no_room_it_lives_but_is_not_ready(start_daemon, api):
    assert start_daemon(rules=RULES).stop() == 0
    daemon = start_daemon("--min-free-mb", (shutil.disk_usage(".").total >> 20) + 1)
    wait_for_readiness(daemon, "disk is full")
    wait_for_metrics(daemon, {"storage_full": 1, "ready": 0})
    assert not is_serving(api, daemon)
    assert fetch(daemon.http, "/livez").body == b"ok\n"


def start_prometheus(site, nodes):
    prometheus = site.own(Server("prometheus", f"127.0.0.1:{site.ports.take()}"))
    Path("prometheus.yml").write_text(json.dumps({
        "global": {"scrape_interval": "1s"},
        "scrape_configs": [{"job_name": "arbiterd", "static_configs": [
            {"targets": [node.http.removeprefix("http://") for node in nodes]}]}]}))
    prometheus.spawn("prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=series",
                     f"--web.listen-address={prometheus.address}")
    return prometheus


def ask_prometheus(prometheus, expression):
    prometheus.wait_for_log("Server is ready to receive web requests")
    found = fetch(f"http://{prometheus.address}", "/api/v1/query?query=" + expression).json
    return [float(sample["value"][1]) for sample in found["data"]["result"]]


def test_prometheus_and_the_probes_follow_a_network_through_its_troubles(site, network, api):
    first, second, third, fourth = network.nodes
    prometheus = start_prometheus(site, network.nodes)
    network.add_through_each()
    wait_until_level(network.nodes)
    wait_for_readiness(first)
    assert is_serving(api, first)

    fourth.stop()
    absent = next(peer["name"] for peer in first.status()["peers"]
                  if peer["public_key"] == fourth.public_key)
    wait_for_metrics(first, {f'peer_up{{peer="{absent}"}}': 0, "arbiters_in_touch": 3, "ready": 1})
    third.stop()
    wait_for_readiness(first, "there is no quorum: 2 of the 3")
    assert not is_serving(api, first)
    assert fetch(first.http, "/livez").body == b"ok\n"
    first.wait_for_log("not ready: there is no quorum")

    for node in third, fourth:
        node.start()
    wait_until_voting(network.nodes)
    network.etcd.kill()
    wait_for_readiness(first, "not following the log")
    wait_for_metrics(first, {'log_state{state="connecting"}': 1, 'log_state{state="following"}': 0})
    network.etcd.start()
    wait_for_readiness(first)
    assert is_serving(api, first)

    for expression, value in ("sum(arbiterd_ready)", 4), ("sum(arbiterd_peer_up)", 12), (
            "max(arbiterd_decisions_total)", 4), ("min(arbiterd_ledger_entries)", 4):
        eventually(lambda: ask_prometheus(prometheus, expression), [value].__eq__)


def test_the_docs_list_what_is_served_and_promtool_finds_no_fault(site):
    site.rules.write_text(RULES)
    network = site.init(arbiters=2)
    files = make_certificate("arbiter")
    for node in network.nodes:
        network.configure(node, **{f"tls.{name}": path for name, path in files.items()},
                          **{"http.listen": "127.0.0.1:0"})
        node.client_flags = client_flags(files, "ca")
    node = network.start().nodes[0]
    register_fold(node, "--key", network.caller_key)
    tls = ssl.create_default_context(cafile=files["ca"])
    fetch(node.http, "/livez", tls=tls)
    text = fetch(node.http, "/metrics", tls=tls).body.decode()

    checked = subprocess.run(["promtool", "check", "metrics"], input=text, text=True,
                             capture_output=True, timeout=PATIENCE_S)
    assert (checked.returncode, checked.stdout + checked.stderr) == (0, "")
    served = {}
    for name, kind in re.findall(r"^# TYPE arbiterd_(\w+) (\w+)$", text, re.M):
        labels = re.search(rf"^arbiterd_{name}(?:_count)?(?:{{(.*)}})? ", text, re.M)[1]
        served[name] = kind, re.findall(r'(\w+)="', labels or "")
    page = (ROOT / "docs" / "monitoring.md").read_text()
    rows = re.findall(r"^\| `(\w+)(?:\{(.*?)\})?` \| (counter|gauge|histogram) \|", page, re.M)
    assert served == {name: (kind, re.findall(r"\w+", labels)) for name, labels, kind in rows}


def test_every_line_of_a_json_log_is_an_object_whatever_users_write(start_daemon, api):
    folder = 'da"}\n{"level":"\\\x1b[2J\udcff'
    daemon = start_daemon("--log-format", "json", "--data", folder, rules=RULES + RULES.replace(
        "rule ", "rule Unreachable"))
    Path("rules.kappa").write_text('rule Broken { guard: "\u202e')
    eventually(daemon.log, lambda log: "Broken" in log)
    with pytest.raises(grpc.RpcError):  # The expression is not UTF-8.
        api.channel(daemon).unary_unary("/arbiter.v1.Arbiter/Query")(b"\x0a\x01\xff")
    assert daemon.stop() == 0
    refused = run("arbiterd", "--dev", "--log-format", "json", "--listen", "127.0.0.1:0",
                  "--rules", "rules.kappa", status=2)

    lines = json_lines(daemon.log() + refused.stderr)
    for line in lines:
        assert list(line) == ["time", "level", "message"] and line["message"].isprintable()
        assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", line["time"])
    for level, words in ("info", 'kept in da"}'), ("warning", "Unreachable"), (
            "warning", "protobuf: "), ("error", "rules.kappa:1:"):
        assert any(line["level"] == level and words in line["message"] for line in lines), words
    assert "not text or json" in run("arbiterd", "--dev", "--log-format", "xml", status=2).stderr


def test_failed_handshakes_reach_the_log_and_cannot_flood_it(site):
    network = site.init(arbiters=1)
    [node] = network.nodes
    files = make_certificate("arbiter")
    node.configure(network.genesis, [], log_format="json",
                   **{f"tls.{name}": path for name, path in files.items()})
    node.start()
    host, port = node.address.split(":")
    for _ in range(100):
        with socket.create_connection((host, port), PATIENCE_S) as plain:
            plain.sendall(b"this is not TLS\n")
            plain.recv(100)
    node.stop()
    said = [line["message"] for line in json_lines(node.log())]
    assert 20 <= sum(message.startswith("gRPC: ") for message in said) < 100
    assert any("more are dropped" in message for message in said)
