"""The sizes of requests and calls, sent as a program would, so that the daemon is the judge."""

import json
import socket
import types
from urllib.parse import urlsplit

from limits.lab import Outcome, repeated
from limits.table import case
from programs import PATIENCE_S
from signing import Caller


def admit(lab, **fields):
    return lab.call("Admit", lab.pb.AdmitRequest(request=lab.pb.Request(**fields)))


def fitted(make, measure, size):
    """`make(padding)`, with the padding for which it measures `size`."""
    padding = 0
    for _ in range(4):
        made = make(padding)
        if measure(made) == size:
            return made
        padding += size - measure(made)
    raise AssertionError(f"no padding gives {size}")


@case("Requests", "A request", far=(4_000_000,))
def event_text(lab, size):
    return admit(lab, event_json="{}".ljust(size))


@case("Requests", "A request", slack=32, far=(1_000_000,), each=["json", "csv"])
def request_in_a_file(lab, size, form):
    text = '{"event": {"a": "%s"}}' if form == "json" else "a\n%s\n"
    return lab.ask("admit", "--file", lab.write("requests", text % ("x" * size)))


@case("Requests", "Nesting", far=(30_000,))
def event_nesting(lab, depth):
    return admit(lab, event_json='{"a":' + "[" * (depth - 1) + "]" * (depth - 1) + "}")


@case("Requests", "Nesting", far=(60_000,))
def dotted_name(lab, depth):
    return lab.ask("admit", repeated("a", depth, ".") + "=1")


@case("Requests", "A caller", far=(4_000_000,), each=["caller", "tool", "id"])
def name(lab, size, field):
    return admit(lab, **{field: "x" * size})


@case("Requests", "A number")
def number(lab, size):
    return admit(lab, event_json='{"a": %s}' % ("7" * size))


@case("Requests", "An exponent", far=(100,))
def exponent(lab, digits):
    return admit(lab, event_json='{"a": 1e-%s}' % ("9" * digits))


def caller_of(lab):
    fork_id = lab.stub.GetStatus(lab.pb.GetStatusRequest()).fork_id
    return Caller(types.SimpleNamespace(caller_key=lab.daemon.key, fork_id=fork_id.hex()))


def send_envelope(lab, envelope):
    return lab.stream(lab.pb.AdmitStreamRequest(envelope=envelope, omit_receipts=True))


@case("Requests", "An envelope", far=(80_000,))
def envelope_requests(lab, count):
    return send_envelope(lab, caller_of(lab).envelope(*[("", "", {})] * count))


@case("Requests", "An envelope", 1, far=(4_000_000,))
def envelope_size(lab, size):
    filler = [("", "", {"a": "x" * 50_000})] * (size // 50_020)
    caller = caller_of(lab)
    return send_envelope(lab, fitted(
        lambda padding: caller.envelope(*filler, ("", "", {"a": "x" * padding})),
        lambda envelope: len(envelope["body"]), size))


@case("gRPC", "A message", far=(100 << 20,))
def message(lab, size):
    filler = [lab.pb.Request(event_json="{}".ljust(50_000))] * (size // 50_010 - 1)

    def make(padding):
        halves = padding // 2, padding - padding // 2
        return lab.pb.AdmitStreamRequest(
            requests=filler + [lab.pb.Request(event_json="{}" + " " * half) for half in halves])

    return lab.stream(fitted(make, lambda made: made.ByteSize(), size))


@case("gRPC", "Requests in", far=(500_000,))
def requests_in_a_message(lab, count):
    message = lab.pb.AdmitStreamRequest(requests=[lab.pb.Request()])
    return lab.stream(lab.pb.AdmitStreamRequest.FromString(message.SerializeToString() * count))


@case("gRPC", "A query")
def query(lab, size):
    return lab.call("Query", lab.pb.QueryRequest(expression="1".ljust(size)))


@case("gRPC", "Keys in", far=(1000,))
def proved_keys(lab, count):
    expression = repeated("state.get(#)", count, "+")
    return lab.call("Query", lab.pb.QueryRequest(expression=expression, prove=True))


@case("gRPC", "Verdicts or", far=(2 ** 32 - 1,))
def listed_verdicts(lab, count):
    return lab.call("ListProofResults", lab.pb.ListProofResultsRequest(limit=count))


@case("gRPC", "Verdicts or")
def checkpoint_links(lab, count):
    assert lab.stream(lab.pb.AdmitStreamRequest(requests=[lab.pb.Request()] * 1024)).accepted
    admit(lab)
    latest = lab.stub.GetStatus(lab.pb.GetStatusRequest()).round_id
    return lab.call("GetCheckpoint", lab.pb.GetCheckpointRequest(
        round_id=latest, ledger_sizes=range(1, count + 1)))


def exchange(lab, head, pieces=()):
    """Reads the reply even if the server has stopped listening to the request."""
    address = urlsplit(lab.daemon.http)
    with socket.create_connection((address.hostname, address.port), PATIENCE_S) as connection:
        try:
            for piece in head.encode(), *pieces:
                connection.sendall(piece)
        except ConnectionError:
            pass
        reply = b""
        while not reply.endswith(b"}\n") and (more := connection.recv(1 << 16)):
            reply += more
    return Outcome(reply.startswith(b"HTTP/1.1 200"), reply.decode())


POST = ("POST /v1/admit HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n"
        "Content-Type: application/json\r\n")


@case("HTTP", "A request's line")
def headers(lab, size):
    head = POST + "Content-Length: 2\r\nX-Padding: "
    return exchange(lab, head.ljust(size - 4, "x") + "\r\n\r\n", [b"{}"])


@case("HTTP", "A body", far=(100 << 20, 1 << 40))
def body(lab, size):
    return exchange(lab, POST + f"Content-Length: {size}\r\n\r\n",
                    [b"{}".ljust(min(size, 100 << 20))])


@case("HTTP", "A body")
def chunked_body(lab, size):
    chunks = [b"2\r\n{}\r\n", *[b"1000\r\n" + b" " * 4096 + b"\r\n"] * ((size - 2) // 4096)]
    rest = (size - 2) % 4096
    return exchange(lab, POST + "Transfer-Encoding: chunked\r\n\r\n",
                    [*chunks, b"%x\r\n%s\r\n0\r\n\r\n" % (rest, b" " * rest)])


@case("HTTP", "A batch")
def batch(lab, count):
    return lab.fetch("/v1/admit-batch?receipts=false", {"requests": [{}] * count})


DEFAULTS = {"subject": {"type": "user", "id": "bob"}, "action": {"name": "read"},
            "resource": {"type": "file", "id": "1"}}


@case("HTTP", "A batch")
def evaluations(lab, count):
    return lab.fetch("/access/v1/evaluations", DEFAULTS | {"evaluations": [{}] * count})


@case("HTTP", "AuthZEN", slack=64, far=(64 << 20,))
def filled_evaluations(lab, size):
    bare = sum(len(json.dumps(part, separators=(",", ":"))) for part in DEFAULTS.values())
    context = {"a": "x" * (-(-size // 64) - bare - len('{"a":""}'))}
    return lab.fetch("/access/v1/evaluations",
                     DEFAULTS | {"context": context, "evaluations": [{}] * 64})


@case("HTTP", "`timeout_ms`", far=(2 ** 70,))
def timeout(lab, ms):
    return lab.fetch(f"/v1/admit?timeout_ms={ms}", {})


@case("HTTP", "A draft", far=(1_000_000,))
def draft(lab, size):
    return lab.fetch("/page/data/try", {"rules": "".ljust(size)})
