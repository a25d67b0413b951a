"""One client cannot starve the rest. 127.0.0.1 floods, and 127.0.0.2 must still be served."""

import contextlib
import http.client
import json
import re
import resource
import socket
import threading
import time
from urllib.parse import urlsplit

import grpc
import pytest

import arbiterd_client
from cluster import eventually, save_lines
from memory_cap import DAEMON_CAP_MIB
from programs import PATIENCE_S, wait_for
from relay import Relay
from signing import Caller
from test_certificates import context_of, section
from test_forks import lone_network
from test_network_trust import client_flags, make_certificate
from watching import scrape
from web import fetch, receive, send

EXHAUSTED = grpc.StatusCode.RESOURCE_EXHAUSTED
OTHER = "127.0.0.2"
HTTP2_HELLO = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes.fromhex("000000040000000000")
RULES = """
rule Pass { guard: tool == "pass" effects: admit }
rule Next { guard: tool == "next" and n == state.get("n") effects: state.add("n", by=1) }
rule Wait { guard: tool == "wait" effects: finality.require("ABSOLUTE") }
"""


def dial(address, source):
    host, port = address.split(":")
    return socket.create_connection((host, port), PATIENCE_S, (source, 0))


def dial_http(daemon, source):
    return http.client.HTTPConnection(urlsplit(daemon.http).netloc, timeout=PATIENCE_S,
                                      source_address=(source, 0))


def ask(daemon, source, path, body=None, **options):
    with contextlib.closing(dial_http(daemon, source)) as connection:
        send(connection, path, body, **options)
        return receive(connection)


@pytest.fixture(autouse=True, scope="module")
def many_files():
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))


@pytest.fixture
def limited(api, start_daemon, request):
    """`limited(caller_rate=1)` gives a daemon, with a `stub` and the `other` client's."""
    def start(**limits):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in limits.items()]
        draft = save_lines("draft.json", [{"dispute_window_ms": 3_600_000}])
        daemon = start_daemon("--genesis", draft, *flags, rules=RULES, cap_mib=DAEMON_CAP_MIB)
        # gRPC's client cannot choose its address.
        relay = Relay(lambda: dial(daemon.address, OTHER))
        request.addfinalizer(relay.close)
        daemon.stub, daemon.other = api.connect(daemon), api.connect(relay)
        daemon.status = lambda: daemon.stub.GetStatus(api.messages.GetStatusRequest())
        return daemon

    return start


@pytest.fixture
def pb(api):
    return api.messages


def single(pb, tool, caller="", id="", **event):
    return pb.AdmitRequest(
        request=pb.Request(tool=tool, caller=caller, id=id, event_json=json.dumps(event)))


def many(pb, tool, callers, **options):
    return pb.AdmitStreamRequest(requests=[pb.Request(tool=tool, caller=c) for c in callers],
                                 **options)


def refusal(call, words):
    """Checks that the call is refused in these words, and gives the hint."""
    with pytest.raises(grpc.RpcError) as caught:
        call()
    assert caught.value.code() == EXHAUSTED and words in caught.value.details(), caught.value
    return int(dict(caught.value.trailing_metadata())["arbiter-retry-after-ms"])


def times_limited(daemon, limit):
    return scrape(daemon)[f'limited_total{{limit="{limit}"}}']


@pytest.mark.parametrize("who", ["caller", "client"])
@pytest.mark.parametrize("kind, tool", [("", "pass"), ("_denial", "other")])
def test_a_flood_gets_its_burst_and_its_rate_and_no_more(limited, pb, who, kind, tool):
    daemon = limited(**{f"{who}{kind}_rate": 1, f"{who}{kind}_burst": 20})
    began = time.monotonic()
    name = (lambda n: "eve") if who == "caller" else (lambda n: f"eve{n}")
    for n in range(20):
        daemon.stub.Admit(single(pb, tool, name(n)))
    refused = 0
    for n in range(20, 300):
        try:
            daemon.stub.Admit(single(pb, tool, name(n)))
        except grpc.RpcError as error:
            trailers = dict(error.trailing_metadata())
            assert error.code() == EXHAUSTED and f"({who}{kind}_rate)" in error.details()
            assert 0 < int(trailers["arbiter-retry-after-ms"]) <= 1000
            assert trailers["arbiter-not-recorded"] == "true"
            refused += 1
    assert daemon.status().entries == 300 - refused <= 21 + time.monotonic() - began
    assert times_limited(daemon, f"{who}_denials" if kind else f"{who}_rate") == refused
    assert 1 <= daemon.log().count("is over its limit") <= 1 + (time.monotonic() - began) / 60
    spared = daemon.stub if who == "caller" else daemon.other
    assert spared.Admit(single(pb, "pass", "alice")).outcome.admitted


def test_a_caller_is_held_through_every_door_and_its_retries_are_not(limited, pb):
    daemon = limited(caller_denial_rate=1, caller_denial_burst=1)
    daemon.stub.Admit(single(pb, "pass", "eve", id="first"))
    # Forty large denials, which take most of an hour to wait off.
    large = single(pb, "other", "eve", padding="x" * 60_000).request
    list(daemon.stub.AdmitStream(iter([pb.AdmitStreamRequest(requests=[large] * 40)])))
    eve, alice = ({"caller": caller, "tool": "pass"} for caller in ("eve", "alice"))

    assert refusal(lambda: daemon.other.Admit(single(pb, "pass", "eve")), '"eve"') > 2_000_000
    refusal(lambda: list(daemon.stub.AdmitStream(iter([many(pb, "pass", ["eve"])]))), '"eve"')
    for path, body, headers in [
        ("/v1/admit", eve, {}),
        ("/access/v1/evaluation", {"subject": {"type": "user", "id": "eve"},
                                   "action": {"name": "pass"},
                                   "resource": {"type": "a", "id": "1"}}, {}),
        ("/v1/auth/admit", None, {"X-Original-Method": "GET", "X-Original-URI": "/",
                                  "X-Arbiter-Caller": "eve"}),
    ]:
        reply = fetch(daemon.http, path, body, 429, headers=headers)
        assert int(reply.headers["Retry-After"]) == -(-reply.json["retry_after_ms"] // 1000)
        assert reply.json["not_recorded"] and "caller_denial_rate" in reply.json["message"]
    assert daemon.status().entries == 41

    assert daemon.stub.Admit(single(pb, "pass", "eve", id="first")).repeated
    results = fetch(daemon.http, "/v1/admit-batch", {"requests": [eve, alice]}).json["results"]
    assert (results[0]["error"], results[1]["admitted"]) == ("resource_exhausted", True)
    [reply] = daemon.stub.AdmitStream(iter([many(pb, "pass", ["eve", "alice"])]),
                                      metadata=[("arbiter-limited-callers", "refuse")])
    assert [(r.refusal.code, r.decision.outcome.admitted) for r in reply.results] == [
        (8, False), (0, True)]


def test_repeats_cannot_fill_the_disk_either(limited, pb):
    daemon = limited(client_denial_rate=1, client_denial_burst=100)
    same = single(pb, "pass", id="same", padding="x" * 60_000)
    assert [daemon.stub.Admit(same).repeated for _ in range(2)] == [False, True]
    list(daemon.stub.AdmitStream(iter([pb.AdmitStreamRequest(requests=[same.request] * 40)])))
    refusal(lambda: daemon.stub.Admit(same), "make no new entry")
    assert daemon.other.Admit(same).repeated


def test_reads_and_acts_have_budgets_of_their_own(limited, pb, workplace):
    daemon = limited(client_rate=1, client_burst=100, caller_rate=1, caller_burst=10)

    def check(caller, stub=daemon.stub):
        return stub.Check(pb.CheckRequest(
            request=single(pb, "pass", caller, padding="x" * 60_000).request))

    list(daemon.stub.AdmitStream(iter([many(pb, "pass", map(str, range(1000)))])))
    refusal(lambda: daemon.stub.Admit(single(pb, "pass")), "(client_rate)")
    (workplace / "new.kappa").write_text(RULES + 'rule More { guard: tool == "x" effects: admit }')
    daemon.run("propose", "--key", "arbiter-data/arbiter.key", "--rules", "new.kappa")

    check("alice")
    refusal(lambda: check("alice"), "(caller_rate)")
    assert daemon.other.Admit(single(pb, "pass", "alice")).outcome.admitted
    refusal(lambda: [check(str(n)) for n in range(100)], "(client_rate)")
    fetch(daemon.http, "/v1/status")
    assert check("alice", daemon.other).outcome.admitted


def test_a_stream_is_paced_in_order(limited, pb):
    daemon = limited(caller_rate=1000, caller_burst=10)
    began = time.monotonic()
    messages = [pb.AdmitStreamRequest(requests=[single(pb, "next", n=start + n).request
                                                for n in range(100)])
                for start in range(0, 600, 100)]
    replies = daemon.stub.AdmitStream(iter(messages))
    assert [r.decision.outcome.admitted for m in replies for r in m.results] == [True] * 600
    assert 500 <= 11 + 1000 * (time.monotonic() - began)


def test_paced_streams_hold_no_more_than_a_share(limited, pb):
    daemon = limited(caller_denial_rate=1, caller_denial_burst=1, client_share_percent=5)
    large = pb.AdmitStreamRequest(requests=[single(pb, "other", padding="x" * 60_000).request] * 10,
                                  timeout_ms=3_600_000)
    list(daemon.stub.AdmitStream(iter([large])))
    # Three of these pass 5% of 32 MiB.
    streams = [daemon.stub.AdmitStream(iter([large])) for _ in range(40)]
    wait_for(lambda: sum(stream.done() for stream in streams) == 37)
    assert times_limited(daemon, "caller_denials") == 40
    assert [stream.code() for stream in streams if stream.done()] == [EXHAUSTED] * 37
    assert daemon.status().entries == 10
    assert daemon.stop() == 0


def check_wait_was_told(daemon, done):
    """On a slow machine, there may have been room again by the time that it asked."""
    was_refused = scrape(daemon)['refusals_total{code="resource_exhausted"}'] > 0
    assert ("waiting, as the daemon says" in done.stderr) == was_refused


def test_a_file_waits_for_a_full_queue_and_goes_on(start_daemon, api, pb):
    draft = save_lines("draft.json", [{"dispute_window_ms": 3_600_000}])
    daemon = start_daemon("--genesis", draft, "--queue-limit=1", rules=RULES)
    stub = api.connect(daemon)
    file = save_lines("calls.jsonl", [{"tool": "next", "event": {"n": n}} for n in range(2500)])
    blocker = stub.Admit.future(single(pb, "wait"), timeout=3)
    wait_for(lambda: stub.GetStatus(pb.GetStatusRequest()).entries or blocker.done())
    done = daemon.run("admit", "--json", "--file", file)
    assert [json.loads(line)["admitted"] for line in done.stdout.splitlines()] == [True] * 2500
    check_wait_was_told(daemon, done)


def test_a_file_waits_off_its_denials(limited):
    daemon = limited(caller_denial_rate=300, caller_denial_burst=1, queue_limit=1000,
                     client_share_percent=50)
    lines = [{"tool": "other"}] * 1000 + [{"tool": "next", "event": {"n": n}} for n in range(1500)]
    # The wait of over three seconds is more than a stream with this timeout is paced for.
    done = daemon.run("admit", "--json", "--timeout=5", "--file", save_lines("in.jsonl", lines))
    decisions = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(d["index"], d["admitted"]) for d in decisions] == [(n, n >= 1000) for n in range(2500)]
    check_wait_was_told(daemon, done)


def test_the_python_client_waits_as_it_is_told(limited):
    daemon = limited(caller_rate=1, caller_burst=1)
    genesis = arbiterd_client.Genesis.load("arbiter-data/genesis.json")
    client = arbiterd_client.Client(daemon.http, genesis, timeout_s=PATIENCE_S)
    for padding in "x" * 1500, "x" * 60_000:
        assert client.admit(arbiterd_client.Request(tool="pass", event={"p": padding})).admitted
    assert times_limited(daemon, "caller_rate") <= 1
    with pytest.raises(arbiterd_client.Undecided, match="caller_rate"):
        arbiterd_client.Client(daemon.http, genesis, timeout_s=20).admit(
            arbiterd_client.Request(tool="pass"))
    assert times_limited(daemon, "caller_rate") <= 2


def test_nobody_can_spend_a_signing_callers_budget(site, api, pb):
    site.rules.write_text(RULES)
    network = lone_network(site)
    [node] = network.nodes
    node.stop()
    node.configure(network.genesis, [], **{"limits.caller_rate": 1, "limits.caller_burst": 30})
    node.start()
    stub, caller = api.connect(node), Caller(network)
    first = caller.envelope(("pass", "", {}))
    for _ in range(100):
        stub.Admit(pb.AdmitRequest(envelope=first))
        forged = pb.AdmitRequest(envelope={**first, "signature": bytes(64)})
        assert stub.Admit.future(forged).code() == grpc.StatusCode.UNAUTHENTICATED
    for count in 28, 1000:
        envelope = caller.envelope(*[("pass", "", {})] * count)
        list(stub.AdmitStream(iter([pb.AdmitStreamRequest(envelope=envelope)])))
    refusal(lambda: stub.Admit(pb.AdmitRequest(envelope=caller.envelope(("pass", "", {})))),
            "(caller_rate)")


def test_a_certificate_is_one_client_over_grpc_and_http(site):
    site.rules.write_text(RULES)
    network = lone_network(site, "--callers", "vouched")
    [node] = network.nodes
    node.stop()
    authority = make_certificate("authority")
    server, eve, alice = (make_certificate(name, authority) for name in ("server", "eve", "alice"))
    node.configure(network.genesis, [], **section("tls", server), **{
        "tls.require_client_cert": True, "http.listen": "127.0.0.1:0",
        "limits.client_rate": 1, "limits.client_burst": 10})
    node.client_flags = client_flags(eve, "ca", "cert", "key")
    node.start()
    node.run("admit", "--file", save_lines("calls.jsonl", [{"tool": "pass"}] * 1000))
    refused = fetch(node.http, "/v1/admit", {"tool": "pass"}, 429, context_of(eve))
    assert 'the client "CN=eve"' in refused.json["message"]
    fetch(node.http, "/v1/admit", {"tool": "pass"}, 200, context_of(alice))


@pytest.mark.parametrize("padding, share, words", [
    (0, 100, "100 requests in the queue"), (60_000, 28, "1677721 bytes in the queue")])
def test_a_client_has_its_share_of_the_queue(limited, pb, padding, share, words):
    daemon = limited(client_share_percent=5, queue_limit=2000)

    def start(caller):
        return daemon.stub.Admit.future(single(pb, "wait", caller, padding="x" * padding))

    calls = [start("eve") for _ in range(300)]
    wait_for(lambda: sum(call.done() for call in calls) == 300 - share // 2)
    assert all('the caller "eve"' in call.details() for call in calls if call.done())
    calls += [start(str(n)) for n in range(300)]
    wait_for(lambda: sum(call.done() for call in calls) == 600 - share)
    refusal(start("alice").result, words)
    assert daemon.other.Admit(single(pb, "pass", "eve")).outcome.admitted
    assert daemon.status().queued == share


def test_a_client_has_its_share_of_streams_and_of_waiting_reads(limited, pb):
    daemon = limited(client_share_percent=5)
    daemon.stub.Admit(single(pb, "pass"))

    def follow(stub):
        stream = stub.StreamLedger(pb.StreamLedgerRequest(follow=True))
        return next(stream) and stream

    streams = [follow(daemon.stub) for _ in range(51)]
    for _ in range(200):
        refusal(lambda: follow(daemon.stub), "51 open streams")
    assert follow(daemon.other)
    streams.pop().cancel()
    wait_for(lambda: daemon.stub.AdmitStream(iter([])).code() == grpc.StatusCode.OK)

    patient = pb.GetReceiptRequest(index=0, finality=pb.FINALITY_ABSOLUTE)
    calls = [daemon.stub.GetReceipt.future(patient) for _ in range(1000)]
    wait_for(lambda: sum(call.done() for call in calls) == 1000 - 204)
    refusal(lambda: daemon.stub.GetReceipt(patient), "204 waiting reads")
    assert daemon.other.GetReceipt(pb.GetReceiptRequest(index=0)).outcome.admitted
    assert daemon.status().entries == 1


def is_welcome(connection):
    """Whether gRPC answers on it."""
    try:
        connection.sendall(HTTP2_HELLO)
        return bool(connection.recv(1))
    except ConnectionError:
        return False


def test_grpc_connections_are_shared_out(limited):
    daemon = limited(connections=40, client_share_percent=50)
    with contextlib.ExitStack() as stack:
        def open_from(source, count):
            dialled = (stack.enter_context(dial(daemon.address, source)) for _ in range(count))
            return [connection for connection in dialled if is_welcome(connection)]

        first = open_from("127.0.0.3", 400)
        assert len(first) == 20
        first.pop().close()
        wait_for(lambda: open_from("127.0.0.3", 1))
        assert len(open_from("127.0.0.4", 400)) == 20
        # All 40 are open, and newcomers take from those who have most.
        assert len(open_from("127.0.0.5", 400)) == 13
        assert daemon.status().entries == 0


def test_a_connection_has_a_time_for_its_handshake_and_a_number_of_calls(limited):
    daemon = limited()
    with dial(daemon.address, OTHER) as silent, dial(daemon.address, OTHER) as greeted:
        greeted.sendall(HTTP2_HELLO)
        said = b"".join(iter(lambda: silent.recv(4096), b""))
        # The setting MAX_CONCURRENT_STREAMS.
        assert b"\0\3" + (8192).to_bytes(4, "big") in said
        greeted.sendall(bytes.fromhex("000008060000000000") + b"still up")
        assert any(b"still up" in part for part in iter(lambda: greeted.recv(4096), b""))


def test_connections_leave_the_database_its_files(start_daemon):
    daemon = start_daemon(rules=RULES, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_NOFILE, (256, 1024)))
    assert "allows 64 gRPC connections" in daemon.log()
    with contextlib.ExitStack() as stack:
        dialled = (stack.enter_context(dial(daemon.address, OTHER)) for _ in range(700))
        assert sum(map(is_welcome, dialled)) == 64
        daemon.run("admit", "tool=pass")
    assert daemon.stop() == 0


def test_a_client_has_its_share_of_http(limited):
    daemon = limited(client_share_percent=5)
    with contextlib.ExitStack() as stack:
        def opened(source):
            connection = stack.enter_context(contextlib.closing(dial_http(daemon, source)))
            connection.connect()
            return connection

        idle = opened(OTHER)
        for n, caller in enumerate(["eve"] * 11 + list("abcdefghijk")):
            send(opened("127.0.0.1"), "/v1/admit", {"tool": "wait", "caller": caller})
            wait_for(lambda: daemon.status().entries == n + 1)
            if n == 10:
                refused = fetch(daemon.http, "/v1/admit", {"tool": "pass", "caller": "eve"}, 429)
                assert "11 waiting HTTP requests" in refused.json["message"]
        refused = fetch(daemon.http, "/v1/admit", {"tool": "pass"}, 429)
        assert "22 waiting HTTP requests" in refused.json["message"]
        for _ in range(600):
            opened("127.0.0.1")
        fetch(daemon.http, "/readyz")
        assert scrape(daemon)["http_connections"] <= 25 + 1
        send(idle, "/v1/admit", {"tool": "pass"})
        assert receive(idle).json["admitted"]

        # Three of these fit in 5% of 64 MiB.
        body = json.dumps({"tool": "wait"}).encode().ljust(1 << 20)
        for n in range(3):
            send(opened("127.0.0.3"), "/v1/admit", body)
            wait_for(lambda: daemon.status().entries == 24 + n)
        assert {ask(daemon, "127.0.0.3", "/v1/check", body).status for _ in range(20)} == {503}
        assert ask(daemon, OTHER, "/v1/check", body).status == 200


def frame(kind, flags, stream, payload):
    """Of HTTP/2."""
    return (len(payload).to_bytes(3, "big") + bytes([kind, flags]) + stream.to_bytes(4, "big")
            + payload)


def opening(stream, method):
    fields = {":method": "POST", ":scheme": "http", ":path": f"/arbiter.v1.Arbiter/{method}",
              ":authority": "localhost", "content-type": "application/grpc", "te": "trailers"}
    return frame(1, 4, stream, b"".join(
        bytes([0, len(name)]) + name.encode() + bytes([len(value)]) + value.encode()
        for name, value in fields.items()))


def deaf_call(daemon, method, message, count=1):
    """Calls on a connection whose window for replies is 0, so that none is ever read."""
    data = b"\0" + message.ByteSize().to_bytes(4, "big") + message.SerializeToString()
    connection = dial(daemon.address, "127.0.0.1")
    connection.sendall(HTTP2_HELLO[:24] + frame(4, 0, 0, bytes.fromhex("000400000000")))
    for stream in range(1, 2 * count, 2):
        connection.sendall(opening(stream, method) + frame(0, 1, stream, data))
    return connection


def test_a_reader_that_stops_is_cut_off_and_one_that_has_nothing_to_read_is_not(limited, pb):
    daemon = limited(slow_reader_seconds=2)
    daemon.stub.Admit(single(pb, "pass"))
    follower = daemon.other.StreamLedger(pb.StreamLedgerRequest(follow=True, from_index=2))
    follower.initial_metadata()
    with contextlib.ExitStack() as stack:
        for method, message in [
            ("AdmitStream", many(pb, "pass", ["eve"])), ("GetReceipt", pb.GetReceiptRequest()),
            ("StreamLedger", pb.StreamLedgerRequest(follow=True)),
            ("ExportSnapshot", pb.ExportSnapshotRequest()),
        ]:
            stack.enter_context(deaf_call(daemon, method, message))
        eventually(lambda: times_limited(daemon, "slow_reader"), lambda seen: seen == 4)
        assert re.search(r"127.0.0.1 is over .*\(slow_reader_seconds\)", daemon.log())
        daemon.stub.Admit(single(pb, "pass"))
        assert next(follower).entries[0].index == 2
        assert daemon.stop() == 0


def test_a_client_has_its_share_of_unread_replies(limited, pb):
    daemon = limited(client_share_percent=5)
    daemon.stub.Admit(single(pb, "pass", padding="x" * 60_000))
    receipt = pb.GetReceiptRequest(index=0)
    # Each holds the request, so about a hundred fit in 5% of 128 MiB.
    with deaf_call(daemon, "GetReceipt", receipt, 80):
        daemon.stub.GetReceipt(receipt)
        assert times_limited(daemon, "unread_bytes") == 0
        with deaf_call(daemon, "GetReceipt", receipt, 2000):
            eventually(lambda: times_limited(daemon, "unread_bytes"))
            refusal(lambda: daemon.stub.Admit(single(pb, "pass")), "bytes of unread replies")
            assert daemon.other.GetReceipt(receipt).index == 0
            assert daemon.status().entries == 1
    wait_for(lambda: daemon.stub.GetReceipt.future(receipt).code() == grpc.StatusCode.OK)


def send_most_of_a_message(connection, incoming, windows, stream):
    """Sends 3 MiB of 4, as flow control allows. False if the daemon cancels any call meanwhile."""
    connection.sendall(opening(stream, "Admit") + frame(0, 0, stream, b"\0\0\x3f\0\0"))
    windows[0] -= 5
    windows[stream], left = -5, 3 << 20
    while left:
        if (size := min(left, 1 << 14, windows[0], windows["first"] + windows[stream])) > 0:
            connection.sendall(frame(0, 0, stream, bytes(size)))
            windows[0], windows[stream], left = (
                windows[0] - size, windows[stream] - size, left - size)
            continue
        head = incoming.read(9)
        payload, kind = incoming.read(int.from_bytes(head[:3], "big")), head[3]
        if kind in (1, 3):  # A status, or a reset.
            return False
        if kind == 8:
            windows[int.from_bytes(head[5:], "big")] += int.from_bytes(payload, "big")
        elif kind in (4, 6) and not head[4]:  # Settings and pings want an answer.
            for at in range(0, len(payload) * (kind == 4), 6):
                if payload[at:at + 2] == b"\0\4":
                    windows["first"] = int.from_bytes(payload[at + 2:at + 6], "big")
            connection.sendall(frame(kind, 1, 0, payload * (kind == 6)))
    return True


def test_messages_that_never_end_hold_bounded_memory(limited, pb):
    daemon = limited()
    with dial(daemon.address, "127.0.0.1") as connection, connection.makefile("rb") as incoming:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.sendall(HTTP2_HELLO)
        windows = {0: 65_535, "first": 65_535}
        kept = [send_most_of_a_message(connection, incoming, windows, stream)
                for stream in range(1, 1000, 2)]
        assert all(kept[:60]) and not all(kept)
        assert daemon.other.Admit(single(pb, "pass")).outcome.admitted


def test_calls_of_reflection_take_few_threads(limited, api):
    daemon = limited()
    reflect = api.channel(daemon).stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    over = threading.Event()

    def ask_and_stay():
        yield b"\x3a\0"  # list_services
        over.wait()

    answered = []
    try:
        for _ in range(100):
            with contextlib.suppress(grpc.RpcError):
                answered += [(call := reflect(ask_and_stay()), next(call))]
        assert 14 <= len(answered) <= 16 and call.code() == EXHAUSTED
        assert daemon.status().entries == 0
    finally:
        over.set()


@pytest.mark.parametrize("through", ["flags", "settings"])
def test_a_burst_that_is_not_set_follows_its_rate(site, start_daemon, through):
    if through == "flags":
        daemon = start_daemon("--caller-rate", 1, rules=RULES)
    else:
        network = site.init(arbiters=1, callers="vouched")
        daemon = network.nodes[0]
        network.configure(daemon, **{"limits.caller_rate": 1, "http.listen": "127.0.0.1:0"})
        network.start()
    began = time.monotonic()
    statuses = [fetch(daemon.http, "/v1/check", {"caller": "ann"}, None).status for _ in range(200)]
    assert 20 <= statuses.count(200) <= 21 + time.monotonic() - began
    assert set(statuses) == {200, 429}
