"""How much may wait or be open at once. No client has a share here, so one can take it all."""

import json
import signal

import grpc

from limits.contracts import DRAFT, MANY_CYCLES
from limits.folds import fold
from limits.lab import Outcome
from limits.table import case, elsewhere
from programs import wait_for
from web import connect, receive, send

# Nothing becomes ABSOLUTE, so whatever waits for that stays.
PATIENT = {"dispute_window_ms": 3_600_000}


def status(lab):
    return lab.stub.GetStatus(lab.pb.GetStatusRequest())


def crowd(lab, count, start):
    """Keeps `count` calls open, none of which can end but by a refusal."""
    lab.held += [start() for _ in range(count - len(lab.held))]
    status(lab)
    wait_for(lambda: sum(call.done() for call in lab.held) >= count - lab.limit)
    refused = [call for call in lab.held if call.done()]
    assert len(refused) == count - lab.limit
    assert all(call.code() == grpc.StatusCode.RESOURCE_EXHAUSTED for call in refused)
    return Outcome(not refused, refused[-1].details() if refused else "")


def patient_message(lab, count, padding=0):
    request = lab.pb.Request(event_json=json.dumps({"a": "x" * padding}))
    return lab.pb.AdmitStreamRequest(requests=[request] * count, finality=lab.pb.FINALITY_ABSOLUTE)


def fill_queue(lab, requests, per_message, padding=0):
    lab.use_own_daemon(draft=PATIENT)
    while lab.made < requests:
        count = min(per_message, requests - lab.made)
        call = lab.stub.AdmitStream(iter([patient_message(lab, count, padding)]))
        lab.held.append(call)
        wait_for(lambda: call.done() or status(lab).queued == lab.made + count)
        if call.done():
            return Outcome(False, call.details())
        lab.made += count
    return Outcome(True, "")


@case("Load", "Requests taken")
def queue(lab, count):
    return fill_queue(lab, count, 1024)


@case("Load", "Requests taken", 1, slack=1 << 20)
def queued_bytes(lab, size):
    return fill_queue(lab, size // 60_000, 8, 60_000)


def fill_window(lab, messages, count, padding=0):
    """Whether one stream's messages are all read."""
    lab.use_own_daemon(draft=PATIENT)
    message, before = patient_message(lab, count, padding), status(lab).queued
    fitting = min(messages, -(-lab.limit // (count * max(1, padding))))
    lab.held.append(lab.stub.AdmitStream(message for _ in range(messages)))
    wait_for(lambda: status(lab).queued - before >= fitting * count)
    lab.must("admit", "a=1")  # Time for a message that should not be read.
    return Outcome(status(lab).queued - before == messages * count, "it is not read")


@case("Load", "Of one stream", says="it is not read")
def stream_requests(lab, count):
    return fill_window(lab, -(-count // 1024), 1024)


@case("Load", "Of one stream", 1, slack=120_000, says="it is not read")
def stream_bytes(lab, size):
    return fill_window(lab, size // 60_000, 1, 60_000)


@case("Load", "Open streams", far=(4000,))
def streams(lab, count):
    lab.use_own_daemon()
    # The server's refusal is its only message.
    follow = lab.api.channel(lab.daemon).unary_unary("/arbiter.v1.Arbiter/StreamLedger")
    request = lab.pb.StreamLedgerRequest(follow=True).SerializeToString()
    return crowd(lab, count, lambda: follow.future(request))


@case("Load", "Waiting reads", far=(8000,))
def reads(lab, count):
    lab.use_own_daemon(draft=PATIENT)
    lab.must("admit", "a=1")
    request = lab.pb.GetReceiptRequest(index=0, finality=lab.pb.FINALITY_ABSOLUTE)
    return crowd(lab, count, lambda: lab.stub.GetReceipt.future(request))


@case("Load", "Waiting views", far=(2000,))
def views(lab, count):
    request = lab.pb.CallContractRequest(contract="spin", entrypoint="f")
    if not lab.held:
        lab.use_own_daemon(draft=DRAFT)
        lab.must("contract", "deploy", "spin", lab.write(
            "a.ko", f"seiyaku A {{ {MANY_CYCLES} kotoage fn f() {{ while true {{}} }} }}"))
        lab.running = lab.stub.ViewContract.future(request)  # It no longer waits.
        lab.must("status")
    return crowd(lab, count, lambda: lab.stub.ViewContract.future(request))


@case("Load", "Callers who wait", far=(2000,))
def fold_waits(lab, count):
    if not lab.held:
        lab.use_own_daemon()
        entries = lab.pb.AdmitStreamRequest(requests=[lab.pb.Request()] * 1024)
        assert all(lab.stream(entries).accepted for _ in range(8))
        lab.must("fold", "register", "slow", fold(lab, "while true do end"), "--fuel", 10 ** 7)
    request = lab.pb.ProveFoldRequest(name="slow")
    return crowd(lab, count, lambda: lab.stub.ProveFold.future(request))


@case("Load", "Watchers", far=(4000,))
def health_watchers(lab, count):
    lab.use_own_daemon()
    watch = lab.api.channel(lab.daemon).unary_unary("/grpc.health.v1.Health/Watch")
    return crowd(lab, count, lambda: watch.future(b""))


@case("Load", "HTTP connections", far=(900,), says="the first is closed")
def http_connections(lab, count):
    lab.use_own_daemon()
    connections = [connect(lab.daemon.http) for _ in range(count)]
    try:
        for connection in *connections, connections[0]:
            send(connection, "/v1/status")
            receive(connection)
        return Outcome(True, "")
    except ConnectionError:
        assert connection is connections[0]
        return Outcome(False, "the first is closed")
    finally:
        for connection in connections:
            connection.close()


@case("Load", "HTTP requests that", far=(900,))
def http_calls(lab, count):
    lab.use_own_daemon(draft=PATIENT)
    path = "/v1/admit?finality=absolute"
    while len(lab.held) < min(count, lab.limit):
        lab.held.append(connect(lab.daemon.http))
        send(lab.held[-1], path, {})
    wait_for(lambda: status(lab).queued == len(lab.held))
    refusals = [lab.fetch(path, {}) for _ in range(count - len(lab.held))]
    assert not any(refusal.accepted for refusal in refusals)
    return refusals[-1] if refusals else Outcome(True, "")


def burst(lab, count, path):
    """Which requests are refused is a race, so a large excess is sent until one is."""
    lab.use_own_daemon()

    def send_all(at_once):
        connections = [connect(lab.daemon.http) for _ in range(at_once)]
        for connection in connections:
            connection.connect()
        lab.daemon.process.send_signal(signal.SIGSTOP)
        for connection in connections:
            send(connection, path)
        lab.daemon.process.send_signal(signal.SIGCONT)
        replies = [receive(connection) for connection in connections]
        for connection in connections:
            connection.close()
        return [reply.body.decode() for reply in replies if b"are waiting" in reply.body]

    refusals = send_all(count) if count <= lab.limit else wait_for(lambda: send_all(400))
    return Outcome(not refusals, "".join(refusals[:1]))


@case("Load", "Waiting scrapes", far=())
def scrapes(lab, count):
    return burst(lab, count, "/metrics")


@case("Load", "The page's waiting", far=())
def page_reads(lab, count):
    return burst(lab, count, "/page/data/decisions")


HTTP = "daemon/http/http_server_test.cpp::"
elsewhere("Load", "Large HTTP bodies", HTTP + "LargeBodiesShareABudgetThatSmallOnesDoNotNeed")
elsewhere("Load", "An HTTP handshake", HTTP + "DropsAWriterWhoTricklesAndAReaderWhoStalls")
elsewhere("Load", "Time between HTTP", HTTP + "ClosesAnIdleConnection")
elsewhere("Load", "Time between a client's",
          "system/test_limits.py::test_pings_that_come_too_often_end_the_connection")
elsewhere("Load", "The page's share",
          "system/test_page_data.py::test_viewers_past_their_share_wait_and_callers_do_not")

FAIRNESS = "system/test_fairness.py::"
for rate in ("A caller's requests", "A client's requests", "A caller's recorded denials",
             "A client's recorded denials"):
    elsewhere("Fairness", rate, FAIRNESS + "test_a_flood_gets_its_burst_and_its_rate_and_no_more",
              positions=[0, 1])
elsewhere("Fairness", "A client's share", FAIRNESS + "test_a_client_has_its_share_of_the_queue")
elsewhere("Fairness", "Unread", FAIRNESS + "test_a_client_has_its_share_of_unread_replies")
elsewhere("Fairness", "gRPC connections", FAIRNESS + "test_grpc_connections_are_shared_out")
CONNECTION = FAIRNESS + "test_a_connection_has_a_time_for_its_handshake_and_a_number_of_calls"
elsewhere("Load", "A gRPC handshake", CONNECTION)
elsewhere("Load", "Calls on one", CONNECTION)
elsewhere("Load", "What gRPC", FAIRNESS + "test_messages_that_never_end_hold_bounded_memory")
elsewhere("Load", "Open calls of", FAIRNESS + "test_calls_of_reflection_take_few_threads")
elsewhere("Fairness", "A gRPC reply",
          FAIRNESS + "test_a_reader_that_stops_is_cut_off_and_one_that_has_nothing_to_read_is_not")
