"""Four arbiters give one answer, while some are down, wiped or restored."""

import json
import shutil

import grpc
import pytest

from cluster import eventually, start_all, stop_all, wait_until_level, wait_until_voting
from programs import PATIENCE_S
from signing import Caller, receipt_line


def voters(node, round_id):
    return {vote["public_key"] for vote in node.json("round", round_id)[0]["votes"]}


def test_of_1000_requests_racing_through_four_arbiters_10_are_admitted(api, network):
    caller = Caller(network)
    stubs = [api.connect(node) for node in network.nodes]
    requests = [api.messages.AdmitRequest(envelope=caller.envelope(("book", f"r{i}", {})))
                for i in range(1000)]
    calls = [stubs[i % 4].Admit.future(request, timeout=PATIENCE_S)
             for i, request in enumerate(requests)]
    decisions = [call.result() for call in calls]

    assert sorted(d.index for d in decisions) == list(range(1000))
    assert sorted(d.index for d in decisions if d.outcome.admitted) == list(range(10))
    verified = network.verify(map(receipt_line, decisions), "--json")
    assert json.loads(verified.stdout)["receipts"] == 1000
    assert wait_until_level(network.nodes)["entries"] == 1000
    assert [node.value('state.get("seats")') for node in network.nodes] == [10] * 4
    network.audit(network.nodes[0])


def test_with_any_one_down_answers_go_on(network):
    receipts = []
    for down in network.nodes:
        down.kill()
        receipts += network.add_through_each([n for n in network.nodes if n is not down])
        down.start()
    assert [receipt["index"] for receipt in receipts] == list(range(12))
    network.verify(receipts)
    assert wait_until_level(network.nodes)["entries"] == 12


def test_with_two_down_none_is_certified_until_a_third_is_back(api, network):
    first, second, third, fourth = network.nodes
    network.add(first, 1)
    certified = wait_until_level(network.nodes)["round_id"]
    third.kill()
    fourth.kill()

    request = ("--id", "late", "tool=add", "n=5")
    message = network.admit(first, "--timeout", 2, *request, status=3).stderr
    assert "no quorum" in message and "arbiter receipt" in message
    with pytest.raises(grpc.RpcError) as caught:
        api.connect(second).Admit(api.messages.AdmitRequest(
            envelope=Caller(network).envelope(("add", "late", {"n": 5}))), timeout=2)
    assert caught.value.code() == grpc.StatusCode.DEADLINE_EXCEEDED
    assert "2 of the 3 votes" in caught.value.details()
    by_id = ("receipt", "--caller", "operator", "--id", "late")
    assert "no quorum" in second.run(*by_id, "--timeout", 2, status=3).stderr
    for node in first, second:
        status = node.status()
        assert status["round_id"] > status["certified_round_id"] == certified
        assert len(node.json("ledger")) == 1

    third.start()
    [learnt] = second.json(*by_id)
    assert (learnt["index"], learnt["effects"]) == (1, [["state.add", "sum", 5]])
    network.verify([learnt])
    again = json.loads(network.admit(third, *request).stdout)
    assert (again["index"], again["repeated"]) == (1, True)
    assert third.value('state.get("sum")') == 6


@pytest.mark.parametrize("trimmed", [False, True], ids=["at_once", "after_a_trim"])
def test_a_wiped_arbiter_abstains_and_then_rejoins_with_the_same_roots(network, trimmed):
    *others, wiped = network.nodes
    for _ in range(3):
        network.add_through_each()
    roots = wait_until_level(network.nodes)
    wiped.kill()
    shutil.rmtree(wiped.data)
    if trimmed:
        network.wait_until_trimmed()

    sources = [*others, network.etcd]
    for source in sources:
        source.pause()
    wiped.start()
    status = wiped.status()
    assert (status["role"], status["round_id"]) == ("abstaining", 0)
    assert f"signed up to round {roots['round_id']}" in status["detail"]
    for source in sources:
        source.resume()

    wait_until_voting(network.nodes)
    assert wait_until_level(network.nodes) == roots
    others[0].kill()
    receipt = network.add(wiped, 1)
    assert wiped.public_key in voters(wiped, receipt["round_id"])
    assert network.audit(wiped)["entries"] == 13


def test_restored_backups_do_not_sign_a_round_again(network):
    witness, *restored = network.nodes
    network.add(witness, 1)
    backed_up = wait_until_level(network.nodes)["round_id"]
    stop_all(restored)
    old_etcd = network.etcd.back_up("old-etcd")
    for node in restored:
        shutil.copytree(node.data, node.folder / "backup")
    start_all(restored)
    receipt = network.add(witness, 2)
    roots = wait_until_level(network.nodes)
    new_etcd = network.etcd.back_up("new-etcd")

    def restore(etcd):
        network.etcd.replace(etcd)
        for node in restored:
            shutil.rmtree(node.data)
            shutil.copytree(node.folder / "backup", node.data)
        start_all(restored)

    # A whole quorum and its log go back, so only the signing records stand in the way of a fork.
    stop_all(network.nodes)
    restore(old_etcd)
    rival = network.admit(restored[0], "--finality", "PENDING", "tool=add", "n=999")
    assert json.loads(rival.stdout)["round_id"] == receipt["round_id"]
    for node in restored:
        node.wait_until(round_id=receipt["round_id"])
    message = restored[0].run("receipt", 1, "--finality", "SOFT", "--timeout", 2, status=3).stderr
    assert "0 of the 3 votes" in message
    for node in restored:
        status = node.status()
        assert (status["role"], status["certified_round_id"]) == ("abstaining", backed_up)
        node.kill()

    restore(new_etcd)
    witness.start()
    wait_until_voting(network.nodes)
    assert wait_until_level(network.nodes) == roots
    network.verify([receipt, *network.add_through_each()])
    assert restored[-1].value('state.get("sum")') == 7


def test_each_level_of_finality_waits_for_what_it_names(site):
    window_ms = 1500
    network = site.init(dispute_window_ms=window_ms).start()
    node = network.nodes[0]

    def ask(level):
        line = network.add(node, 1, "--finality", level)
        return line, node.json("round", line["round_id"])[0]

    quorum, round = ask("QUORUM")
    assert (quorum["finality"], round["finality"], len(round["votes"])) == ("QUORUM", "QUORUM", 3)
    hard, round = ask("HARD")
    assert hard["finality"] in ("HARD", "ABSOLUTE")
    assert node.status()["certified_round_id"] > round["round_id"]
    absolute, round = ask("ABSOLUTE")
    assert absolute["finality"] == round["finality"] == "ABSOLUTE"
    assert node.status()["time_ms"] >= round["time_ms"] + window_ms
    network.verify([quorum, hard, absolute])
    network.verify([{**quorum, "finality": "HARD"}], status=1)

    # With no quorum, the two lower levels are still answered.
    stop_all(network.nodes[2:])
    (pending, _), (soft, round) = ask("PENDING"), ask("SOFT")
    assert pending["finality"] in ("PENDING", "SOFT")
    assert soft["finality"] == round["finality"] == "SOFT"
    assert "receipt" not in pending and "receipt" not in soft
    network.nodes[2].start()
    [later] = node.json("receipt", soft["index"], "--finality", "ABSOLUTE")
    assert (later["finality"], later["round_id"]) == ("ABSOLUTE", soft["round_id"])
    network.verify([later])


def test_sigterm_is_clean_with_a_quorum_and_without(api, network):
    caller = Caller(network)
    stubs = [api.connect(node) for node in network.nodes]
    acknowledged = {}
    for node, stub in zip(network.nodes, stubs):
        ids = [f"{node.name}-{i}" for i in range(200)]
        calls = [stub.Admit.future(api.messages.AdmitRequest(
            envelope=caller.envelope(("add", id, {"n": 1})))) for id in ids]
        eventually(node.status, lambda status: status["queued"] > 0 or calls[0].done())
        node.stop()
        for id, call in zip(ids, calls):
            if call.exception(PATIENCE_S) is None:
                acknowledged[call.result().index] = id
            else:
                assert call.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)

    network.start()
    network.add_through_each()
    wait_until_level(network.nodes)
    ledger = {entry["index"]: entry["request"].get("id") for entry in node.json("ledger")}
    assert acknowledged and acknowledged.items() <= ledger.items()
    network.etcd.pause()
    stop_all(network.nodes)
