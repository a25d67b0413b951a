"""The gRPC API, through the stock Python client."""

import collections
import hashlib
import json
import queue

import grpc
import pytest

from programs import wait_for

Code = grpc.StatusCode

RULES = """
rule Book { guard: tool == "book" and state.get("seats") < 10 effects: state.add("seats", by=1) }
rule Next { guard: tool == "next" and n == state.get("n") effects: state.add("n", by=1) }
rule Exact { guard: tool == "exact" and n == 9007199254740993 effects: admit }
rule Settle { guard: tool == "settle" effects: finality.require("ABSOLUTE") }
"""


class Client:
    def __init__(self, api, daemon):
        self.pb = api.messages
        self.stub = api.connect(daemon)
        self.daemon = daemon

    def request(self, tool, id="", **event):
        return self.pb.Request(tool=tool, id=id, event_json=json.dumps(event))

    def start(self, tool, **fields):
        return self.stub.Admit.future(self.pb.AdmitRequest(request=self.request(tool, **fields)))

    def admit(self, tool, **fields):
        return self.start(tool, **fields).result()

    def message(self, *requests, **options):
        return self.pb.AdmitStreamRequest(requests=requests, **options)

    def status(self):
        return self.stub.GetStatus(self.pb.GetStatusRequest())

    def ledger(self, **options):
        pages = self.stub.StreamLedger(self.pb.StreamLedgerRequest(**options))
        return (entry for page in pages for entry in page.entries)


@pytest.fixture
def client(api, start_daemon):
    return Client(api, start_daemon(rules=RULES))


def refusal(call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    return caught.value.code(), caught.value.details()


def tree_hash(leaves):
    if len(leaves) == 1:
        return hashlib.sha256(b"\0" + leaves[0]).digest()
    split = 1 << (len(leaves) - 1).bit_length() - 1
    return hashlib.sha256(b"\1" + tree_hash(leaves[:split]) + tree_hash(leaves[split:])).digest()


def test_a_stock_client_gets_decisions(client):
    admitted = client.admit("book")
    assert (admitted.outcome.admitted, admitted.outcome.rule) == (True, "Book")
    assert json.loads(admitted.outcome.effects_json) == [["state.add", "seats", 1]]
    assert (admitted.index, admitted.round_id, admitted.finality) == (0, 1, 3)
    assert client.stub.GetReceipt(client.pb.GetReceiptRequest(index=0)) == admitted
    assert client.admit("other").outcome.reason == "no_rule_matched"
    assert client.admit("exact", n=9007199254740993).outcome.admitted
    assert not client.admit("exact", n=9007199254740992).outcome.admitted


def test_a_dry_run_answers_the_same_from_the_disk_as_from_memory(api, client, start_daemon):
    def check(client, n, explain):
        message = client.pb.CheckRequest(request=client.request("next", n=n), explain=explain)
        return client.stub.Check(message).outcome

    client.admit("next", n=0)
    client.daemon.stop()
    client = Client(api, start_daemon())
    for n in 1, 0:
        first, *others = (check(client, n, explain) for explain in (False, False, True))
        assert first.admitted == (n == 1) and others == [first, first]


def test_of_1000_racing_requests_for_10_places_10_are_admitted(client):
    decisions = [call.result() for call in [client.start("book") for _ in range(1000)]]
    assert sorted(d.index for d in decisions) == list(range(1000))
    assert sorted(d.index for d in decisions if d.outcome.admitted) == list(range(10))


def test_a_retry_gets_the_first_outcome_also_after_a_kill(api, client, start_daemon):
    first = client.admit("next", id="a", n=0)
    client.daemon.kill()
    client = Client(api, start_daemon())
    again = client.admit("next", id="a", n=0)
    assert (again.repeated, again.outcome, again.receipt) == (True, first.outcome, first.receipt)
    assert refusal(lambda: client.admit("next", id="a", n=1))[0] == Code.ALREADY_EXISTS
    assert client.status().entries == 1


def test_bad_input_names_its_cause_and_changes_nothing(client):
    pb = client.pb
    before = client.status()
    for fields, cause in [
        ({"event_json": '{"a": 1,\n "a": 2}'}, "line 2"),
        ({"event_json": "[" * 60000}, "32"),
        ({"event_json": json.dumps({"a": "x" * 70000})}, "limit is 65536"),
        ({"caller": "x" * 257}, "caller"),
        ({"rule_version": b"ab"}, "rule_version"),
    ]:
        for call, wrap in [(client.stub.Admit, pb.AdmitRequest),
                           (client.stub.Check, pb.CheckRequest)]:
            code, details = refusal(lambda: call(wrap(request=pb.Request(**fields))))
            assert code == Code.INVALID_ARGUMENT and cause in details, details
    for call, message, expected in [
        (client.stub.Admit, pb.AdmitRequest(finality=9), Code.INVALID_ARGUMENT),
        (client.stub.Admit, pb.AdmitRequest(request={"id": "x" * (5 << 20)}),
         Code.RESOURCE_EXHAUSTED),
        (client.stub.Query, pb.QueryRequest(expression="é.5 + " * 2000), Code.INVALID_ARGUMENT),
        (client.stub.Query, pb.QueryRequest(expression="1 +", prove=True), Code.INVALID_ARGUMENT),
        (client.stub.GetRound, pb.GetRoundRequest(round_id=1), Code.NOT_FOUND),
        (client.stub.GetReceipt, pb.GetReceiptRequest(index=2**64 - 1), Code.NOT_FOUND),
    ]:
        assert refusal(lambda: call(message))[0] == expected
    assert client.status() == before


def test_a_stream_keeps_its_order_through_a_small_queue(api, start_daemon):
    client = Client(api, start_daemon("--queue-limit", "50", rules=RULES))
    messages = [client.message(*(client.request("next", n=n) for n in range(start, start + 40)))
                for start in range(0, 2000, 40)]
    replies = client.stub.AdmitStream(iter(messages))
    decisions = [result.decision for reply in replies for result in reply.results]
    assert [(d.index, d.outcome.admitted) for d in decisions] == [(n, True) for n in range(2000)]


def test_a_stream_goes_on_after_a_bad_request_and_ends_at_a_bad_message(client):
    good, bad = client.request("book"), client.pb.Request(event_json="{")
    replies = client.stub.AdmitStream(iter([
        client.message(good, bad, good, omit_receipts=True), client.message(), client.message(bad),
        client.message(*[good] * 1025), client.message(good)]))
    first = next(replies).results
    assert [result.refusal.code for result in first] == [0, 3, 0]
    assert (first[2].decision.index, first[2].decision.receipt) == (1, b"")
    assert [len(next(replies).results) for _ in range(2)] == [0, 1]
    assert "limit is 1024" in refusal(lambda: next(replies))[1]
    assert client.status().entries == 2


def test_a_full_queue_refuses_while_status_answers(api, start_daemon):
    client = Client(api, start_daemon("--queue-limit", "5", rules=RULES))
    waiting = [client.start("settle") for _ in range(5)]
    wait_for(lambda: client.status().entries == 5)
    assert refusal(lambda: client.admit("book"))[0] == Code.RESOURCE_EXHAUSTED
    stream = client.stub.AdmitStream(iter([client.message(client.request("book"))]))
    assert refusal(lambda: next(stream))[0] == Code.RESOURCE_EXHAUSTED
    assert (client.status().queued, client.status().entries) == (5, 5)
    assert client.daemon.stop() == 0
    assert all("recorded as entry" in refusal(call.result)[1] for call in waiting)


def test_an_idle_arbiter_reaches_the_finality_that_is_required(api, start_daemon, workplace):
    (workplace / "draft.json").write_text('{"dispute_window_ms": 200}')
    client = Client(api, start_daemon("--genesis", "draft.json", rules=RULES))
    pb = client.pb
    assert client.admit("settle").finality == pb.FINALITY_ABSOLUTE
    client.admit("book")
    late = client.stub.GetReceipt(pb.GetReceiptRequest(index=1, finality=pb.FINALITY_ABSOLUTE))
    assert late.finality == pb.FINALITY_ABSOLUTE
    levels = [client.stub.GetRound(pb.GetRoundRequest(round_id=n)).finality
              for n in (late.round_id, client.status().round_id)]
    assert levels == [pb.FINALITY_ABSOLUTE, pb.FINALITY_QUORUM]


def test_the_ledger_streams_from_any_index_and_hashes_as_documented(client, workplace):
    batch = client.message(*(client.request("next", n=n) for n in range(700)))
    collections.deque(client.stub.AdmitStream(iter([batch] * 3)))
    assert [entry.index for entry in client.ledger(from_index=699)] == list(range(699, 2100))
    assert list(client.ledger(from_index=2100)) == []
    assert refusal(lambda: list(client.ledger(from_index=2101)))[0] == Code.NOT_FOUND

    last = client.stub.GetRound(client.pb.GetRoundRequest(round_id=client.status().round_id))
    genesis = json.loads((workplace / "arbiter-data" / "genesis.json").read_text())
    canonical = json.dumps(genesis, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    assert last.fork_id == hashlib.sha256(canonical.encode()).digest()
    assert last.ledger_root == tree_hash([entry.canonical for entry in client.ledger()])
    assert last.arbiter_set_hash == tree_hash([last.votes[0].public_key])
    assert last.merkle_root == tree_hash([
        last.fork_id, last.round_id.to_bytes(8, "big"), last.parent_root,
        last.time_ms.to_bytes(8, "big"), last.entries.to_bytes(8, "big") + last.ledger_root,
        last.state_root, last.rule_version_hash, last.arbiter_set_hash, last.next_arbiter_set_hash,
        last.log_position.to_bytes(8, "big") + last.batch_hash])


def test_open_streams_get_new_entries_and_end_with_the_daemon(client):
    follower = client.ledger(from_index=1, follow=True)
    outgoing = queue.Queue()
    replies = client.stub.AdmitStream(iter(outgoing.get, None))
    for n in range(3):
        outgoing.put(client.message(client.request("next", n=n)))
        assert next(replies).results[0].decision.index == n
        assert n == 0 or json.loads(next(follower).request.event_json) == {"n": n}
    assert client.daemon.stop() == 0
    for stream in follower, replies:
        assert refusal(lambda: next(stream)) == (Code.UNAVAILABLE, "the arbiter is stopping")
    outgoing.put(None)


def test_streams_are_limited_and_a_cancelled_one_makes_room(client):
    client.admit("book")

    def follow():
        stream = client.stub.StreamLedger(client.pb.StreamLedgerRequest(follow=True))
        try:
            return next(stream) and stream
        except grpc.RpcError as error:
            assert error.code() == Code.RESOURCE_EXHAUSTED

    streams = [follow() for _ in range(1024)]
    assert all(streams) and not follow()
    streams.pop().cancel()
    wait_for(follow)


def test_a_query_proves_present_and_absent_keys(client):
    client.admit("book")
    reply = client.stub.Query(client.pb.QueryRequest(
        expression='state.get("seats") + state.get("n")', prove=True))
    assert reply.value_json == "1"
    assert [(p.key, p.value) for p in reply.proofs] == [(b"kv\x61n", b""), (b"kv\x65seats", b"\1")]
    # In ICS-23's CommitmentProof, field 1 is `exist` and field 2 `nonexist`.
    assert [proof.ics23[0] >> 3 for proof in reply.proofs] == [2, 1]
    assert reply.round.state_root == client.status().state_root


def test_health_and_reflection(api, client):
    channel = api.channel(client.daemon)
    serving, list_services = b"\x08\x01", b"\x3a\x00"
    for service in b"", b"\x0a\x12arbiter.v1.Arbiter":
        assert channel.unary_unary("/grpc.health.v1.Health/Check")(service) == serving
    with pytest.raises(grpc.RpcError) as unknown:
        channel.unary_unary("/grpc.health.v1.Health/Check")(b"\x0a\x01x")
    assert unknown.value.code() == grpc.StatusCode.NOT_FOUND
    reflect = channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    assert b"arbiter.v1.Arbiter" in next(reflect(iter([list_services])))


def test_a_watcher_of_health_hears_of_the_stop(api, client):
    watch = api.channel(client.daemon).unary_stream("/grpc.health.v1.Health/Watch")
    serving, not_serving, unknown = b"\x08\x01", b"\x08\x02", b"\x08\x03"
    ours, other = watch(b""), watch(b"\x0a\x01x")
    assert (next(ours), next(other)) == (serving, unknown)
    client.daemon.stop()
    assert (list(ours), list(other)) == ([not_serving], [])
