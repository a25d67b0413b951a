"""Envelopes, TLS, other forks, evidence and divergence, on four arbiters."""

import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import cbor2
import grpc
import pytest

from cluster import eventually, save_lines, start_all, wait_until_level, wait_until_voting
from programs import PATIENCE_S, json_lines
from signing import Caller, now_ms, receipt_line, sign_vote


def test_a_stream_of_envelopes_keeps_its_order_and_ends_at_a_forged_one(api, network):
    caller = Caller(network)
    # The long ones take longer to open than the short ones that follow them.
    envelopes = [caller.envelope(*[("add", "", {"n": 1})] * (200 if i % 50 == 0 else 1))
                 for i in range(400)]
    envelopes[300]["signature"] = envelopes[299]["signature"]
    replies = api.connect(network.nodes[0]).AdmitStream(
        iter([api.messages.AdmitStreamRequest(envelope=one, omit_effects=True)
              for one in envelopes]), timeout=PATIENCE_S)
    decisions = [result.decision for _ in range(300) for result in next(replies).results]
    assert [d.index for d in decisions] == list(range(6 * 200 + 294))
    assert all(d.outcome.admitted and not d.outcome.effects_json for d in decisions)
    with pytest.raises(grpc.RpcError, match="signature is wrong"):
        next(replies)
    status = api.connect(network.nodes[0]).GetStatus(api.messages.GetStatusRequest())
    assert status.entries == len(decisions)


def test_an_envelope_counts_once_in_time_and_on_its_own_network(api, site, network):
    def admit(node, envelope):
        return api.connect(node).Admit(api.messages.AdmitRequest(envelope=envelope),
                                       timeout=PATIENCE_S)

    def denial(node, envelope):
        with pytest.raises(grpc.RpcError) as caught:
            admit(node, envelope)
        assert caught.value.code() == grpc.StatusCode.UNAUTHENTICATED
        return caught.value.details()

    caller, nodes = Caller(network), network.nodes
    envelope = caller.envelope(("add", "", {"n": 7}))  # With no id, only the envelope is known.
    with ThreadPoolExecutor(4) as pool:
        decisions = list(pool.map(admit, nodes, [envelope] * 4))
    assert sorted((d.index, d.repeated) for d in decisions) == [(0, False)] + [(0, True)] * 3
    network.verify(map(receipt_line, decisions))
    nodes[0].kill()
    nodes[0].start()
    assert admit(nodes[0], envelope).repeated

    many = api.messages.AdmitStreamRequest(envelope=caller.envelope(*[("book", "", {})] * 3))
    for node, repeated in (nodes[1], False), (nodes[2], True):
        [reply] = api.connect(node).AdmitStream(iter([many]), timeout=PATIENCE_S)
        assert [(r.decision.index, r.decision.repeated) for r in reply.results] == [
            (index, repeated) for index in (1, 2, 3)]

    expiry_ms = now_ms() + 3000
    brief = caller.envelope(("add", "", {"n": 1}), expiry_ms=expiry_ms)
    assert admit(nodes[3], brief).index == 4

    other = site.init("other", 1, network.etcd).start()
    assert f"for the network {network.fork_id}" in denial(other.nodes[0], envelope)
    moved = envelope["body"].replace(caller.fork_id, bytes.fromhex(other.fork_id))
    assert "signature is wrong" in denial(other.nodes[0], {**envelope, "body": moved})
    assert other.nodes[0].status()["entries"] == 0

    eventually(lambda: now_ms() > expiry_ms)
    assert all("expired" in denial(node, brief) for node in nodes)
    assert wait_until_level(nodes)["entries"] == 5
    assert nodes[0].value('state.get("sum")') == 8


def make_certificate(name, authority=None, host="IP:127.0.0.1"):
    """Gives the settings for `name`, whose certificate is its own authority by default."""
    issuer = ["-CA", authority["cert"], "-CAkey", authority["key"]] if authority else []
    files = {"cert": os.path.abspath(f"{name}.pem"), "key": os.path.abspath(f"{name}.key")}
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-subj", f"/CN={name}", "-addext", f"subjectAltName={host}", *issuer,
         "-keyout", files["key"], "-out", files["cert"]], check=True, capture_output=True)
    return {**files, "ca": (authority or files)["cert"]}


def client_flags(files, *names):
    return [flag for name in names for flag in (f"--tls-{name}", files[name])]


@pytest.mark.parametrize("mutual", [False, True], ids=["tls", "mtls"])
def test_clients_and_peers_use_tls(arbiter, site, mutual):
    network = site.init()
    *trusted, last = network.nodes
    authority = make_certificate("authority")
    client = make_certificate("client", authority)
    stranger = {**make_certificate("stranger"), "ca": authority["cert"]}

    def secure(node, files):
        network.configure(node, **{f"tls.{name}": path for name, path in files.items()},
                          **{"tls.require_client_cert": mutual})
        node.client_flags = client_flags(client, "ca", *["cert", "key"] * mutual)

    for node in trusted:
        secure(node, make_certificate(node.name, authority))
    secure(last, stranger)
    last.client_flags = [*last.client_flags[2:], "--tls-ca", stranger["cert"]]
    start_all(network.nodes)
    wait_until_voting(trusted)
    network.verify(network.add_through_each(trusted))

    def refusal(*flags):
        return arbiter("status", "--addr", trusted[0].address, *flags, status=3).stderr

    assert "give --tls" in refusal()
    assert "certificate verify failed" in refusal("--tls-ca", stranger["cert"])
    for node in trusted:
        node.wait_for_log(f"no link to {last.address}")
    if mutual:
        assert "give --tls-cert" in refusal(*client_flags(client, "ca"))
        refusal(*client_flags(stranger, "ca", "cert", "key"))
        for node in trusted:
            last.wait_for_log(f"no link to {node.address}")
        assert not any(peer["connected"] for peer in last.status()["peers"])

    last.stop()
    secure(last, make_certificate(last.name, authority))
    last.start("--join", trusted[0].address)
    wait_until_voting(network.nodes)
    trusted[0].stop()
    network.verify([network.add(last, 1)])


def test_a_peer_of_another_fork_shows_in_status_and_does_not_count(site):
    network = site.init()
    *agreed, odd = network.nodes
    genesis = json.loads(network.genesis.read_text())
    edited = save_lines("edited.json", [{**genesis, "rules": genesis["rules"].replace("10", "11")}])
    odd.configure(edited, network.nodes, network.etcd.members, network.prefix)
    start_all(network.nodes)

    def differing(node):
        return {peer["name"]: peer["differs"] for peer in node.status()["peers"] if peer["differs"]}

    for node in agreed:
        eventually(lambda: differing(node), {"node3": "fork_id"}.__eq__)
    eventually(lambda: differing(odd), {f"node{i}": "fork_id" for i in range(3)}.__eq__)
    assert "fork_id" in agreed[0].run("status").stdout.split("node3")[1]
    network.verify(network.add_through_each(agreed))
    agreed[2].stop()
    assert "no quorum" in network.admit(agreed[0], "--timeout", 2, "tool=book", status=3).stderr
    assert odd.status()["round_id"] == 0


def test_two_votes_for_a_round_are_evidence_and_cost_8000_bps_once(arbiter, network):
    offender, *others = network.nodes
    others[-1].stop()  # So that the offender's vote is in each certificate.
    rounds = [others[0].json("round", network.add(others[0], 1)["round_id"])[0] for _ in range(2)]
    others[-1].start()

    def equivocate(round):
        assert sign_vote(offender.key, round) in round["votes"]
        rival = {**round, "merkle_root": "ab" * 32}
        rival["votes"] = [sign_vote(offender.key, rival)]
        return (save_lines(f"true{round['round_id']}.jsonl", [round]),
                save_lines(f"rival{round['round_id']}.jsonl", [rival]))

    files = equivocate(rounds[0])
    [found] = json_lines(
        arbiter("evidence", "verify", "--json", "--genesis", network.genesis, *files).stdout)
    assert (found["name"], found["round_id"]) == ("node0", rounds[0]["round_id"])
    with ThreadPoolExecutor(3) as pool:
        [line] = sum(pool.map(lambda node: node.json("evidence", "submit", *files), others), [])
    assert line["effects"] == [["reputation.penalize", "node0", "arbitration", 8000]]
    network.verify([line])
    assert others[1].json("evidence", "submit", *equivocate(rounds[1])) == []

    assert wait_until_level(network.nodes)["entries"] == 3
    for node in network.nodes:
        assert [node.value(f'reputation.score("node{i}", "arbitration")') for i in (0, 1)] == [
            2000, 10000]
    assert network.audit(offender)["evidence"] == 1


def test_a_divergence_explains_itself_and_joining_cures_it(arbiter, network):
    *sound, damaged = network.nodes
    network.add(sound[0], 100)
    wait_until_level(network.nodes)
    damaged.stop()
    key = b"kv" + cbor2.dumps("sum")
    subprocess.run(["ldb", f"--db={damaged.data / 'db'}", "--column_family=state", "--hex", "put",
                    f"0x{key.hex()}", f"0x{cbor2.dumps(3).hex()}"], check=True)
    damaged.start()
    wait_until_voting(network.nodes)
    requests = save_lines("requests.jsonl", [{"tool": "book"}, {"tool": "take", "event": {"n": 50}},
                                             {"tool": "book"}])
    take = json_lines(network.admit(sound[0], "--file", requests).stdout)[1]
    assert take["admitted"]

    status = eventually(damaged.status, lambda s: s["divergence"] and s["divergence"]["bundle"])
    found = status["divergence"]
    assert (status["role"], "--join" in status["detail"]) == ("diverged", True)
    assert (found["round_id"], found["entry"]) == (take["round_id"], take["index"])
    assert found["key"] == key.hex() and "sum" in found["text"]
    replayed = json.loads(arbiter("replay", "--json", found["bundle"]).stdout)
    assert [replayed[name] for name in ("round_id", "entry", "key")] == [
        found[name] for name in ("round_id", "entry", "key")]
    assert "stored state was wrong" in replayed["conclusion"]
    assert "diverged" in network.admit(damaged, "tool=book", status=3).stderr
    eventually(sound[0].status, lambda s: any(
        (peer["name"], peer["differs"]) == ("node3", "merkle_root") for peer in s["peers"]))

    sound[2].stop()
    assert "2 of the 3 votes" in network.admit(
        sound[0], "--timeout", 2, "tool=book", status=3).stderr
    assert damaged.status()["round_id"] == take["round_id"]
    sound[2].start()

    damaged.restart("--join", sound[0].address)
    wait_until_voting(network.nodes)
    sound[2].stop()
    network.verify([network.add(damaged, 1)])
    assert damaged.value('state.get("sum")') == 51
    wait_until_level([*sound[:2], damaged])
    assert network.audit(sound[0])["evidence"] == 0
