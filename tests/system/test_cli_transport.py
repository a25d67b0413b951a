"""The client against a stand-in server: TLS, and what one healthy arbiter never says."""

import base64
import contextlib
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest


@pytest.fixture
def serve(api):
    """`serve(status, credentials, Method=handler...)` gives the address of a new server."""
    with contextlib.ExitStack() as stack:
        def start(status=None, credentials=None, **methods):
            status = api.messages.Status(fork_id=bytes(32), **status or {}).SerializeToString()
            methods["GetStatus"] = grpc.unary_unary_rpc_method_handler(lambda *_: status)
            server = grpc.server(ThreadPoolExecutor(2), [
                grpc.method_handlers_generic_handler("arbiter.v1.Arbiter", methods)])
            port = (server.add_secure_port("127.0.0.1:0", credentials) if credentials
                    else server.add_insecure_port("127.0.0.1:0"))
            server.start()
            stack.callback(server.stop, None)
            return f"127.0.0.1:{port}"

        yield start


def certify(name):
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1",
         "-keyout", f"{name}.key", "-out", f"{name}.pem"], check=True, capture_output=True)
    return Path(f"{name}.key").read_bytes(), Path(f"{name}.pem").read_bytes()


def test_tls_works_and_each_mismatch_is_named(arbiter, serve, monkeypatch):
    server, (_, client) = certify("server"), certify("client")
    plain = serve()
    secure = serve(credentials=grpc.ssl_server_credentials([server]))
    mutual = serve(credentials=grpc.ssl_server_credentials([server], client, True))

    def failure(address, *flags, status=3):
        message = arbiter("status", "--addr", address, *flags, status=status).stderr
        assert message.startswith("error: ")
        return message

    arbiter("status", "--addr", secure, "--tls-ca", "server.pem")
    assert "give --tls" in failure(secure)
    assert "does not use TLS" in failure(plain, "--tls")
    assert "certificate verify failed" in failure(secure, "--tls")
    assert "certificate verify failed" in failure(secure, "--tls-ca", "client.pem")
    assert "give --tls-cert" in failure(mutual, "--tls-ca", "server.pem")
    assert "together" in failure(mutual, "--tls-cert", "client.pem", status=2)
    assert "empty" in failure(secure, "--tls-ca", "", status=2)
    for name, path in {"CA": "server.pem", "CERT": "client.pem", "KEY": "client.key"}.items():
        monkeypatch.setenv(f"ARBITER_TLS_{name}", path)
    arbiter("status", "--addr", mutual)


def test_status_shows_who_differs_and_is_printable(arbiter, serve):
    address = serve({
        "role": "diverged", "detail": "\x1b[2J",
        "peers": [{"name": "b\x1b", "connected": True, "is_arbiter": True, "round_id": 7,
                   "differs": "rule_version_hash"}],
        "divergence": {"round_id": 7, "entry": 0, "text": "one\ntwo\x1b", "bundle": "7.bundle"}})
    text = arbiter("status", "--addr", address).stdout
    assert "\x1b" not in text
    assert "b\\u001b - - arbiter up 7 0 rule_version_hash -" in " ".join(text.split())
    assert "round 7:\n  one\n  two" in text and "arbiter replay 7.bundle" in text
    line = json.loads(arbiter("status", "--json", "--addr", address).stdout)
    assert (line["peers"][0]["differs"], line["divergence"]["entry"]) == ("rule_version_hash", 0)


@pytest.mark.parametrize("timed_out, advice", [
    ({2, 3}, "with --skip 2 plus that count, which is at most 2"),
    ({1}, "Of the first 4 requests, send again only those"),
])
def test_resuming_allows_for_requests_that_timed_out(arbiter, api, serve, timed_out, advice):
    def answer(messages, _):
        for message in messages:
            assert 25000 < api.messages.AdmitStreamRequest.FromString(message).timeout_ms < 30000
            yield api.messages.AdmitStreamReply(results=[
                {"refusal": {"code": 4, "message": "2 of 3 votes"}} if i in timed_out else
                {"decision": {"outcome": {"admitted": True}, "index": i, "finality": 3}}
                for i in range(4)]).SerializeToString()

    address = serve(AdmitStream=grpc.stream_stream_rpc_method_handler(answer))
    message = arbiter("admit", "--addr", address, "--timeout", 30, "--file", "-",
                      stdin="{}\n" * 4, status=3).stderr
    assert message.count("2 of 3 votes") == 1
    assert advice in message and f"ledger --from {min(timed_out)}`" in message


def test_an_export_that_breaks_off_leaves_the_old_file(arbiter, api, serve, start_daemon):
    daemon = start_daemon(rules="rule A { guard: n > 0 effects: admit }")
    daemon.run("admit", "n=1")
    daemon.run("export", "-o", "ledger.jsonl")
    before = Path("ledger.jsonl").read_text()
    first = base64.b64decode(json.loads(before.split("\n")[1])["certified_batch"])

    def break_off(_, context):
        yield api.messages.ExportRoundsReply(rounds=[first]).SerializeToString()
        context.abort(grpc.StatusCode.UNAVAILABLE, "stopping")

    genesis = api.messages.Genesis(genesis_json=Path("arbiter-data/genesis.json").read_text())
    address = serve(
        ExportRounds=grpc.unary_stream_rpc_method_handler(break_off),
        GetGenesis=grpc.unary_unary_rpc_method_handler(lambda *_: genesis.SerializeToString()))
    assert "stopping" in arbiter("export", "--addr", address, "-o", "ledger.jsonl", status=3).stderr
    assert [path.read_text() for path in Path().glob("ledger.jsonl*")] == [before]
