"""The exchange of examples/ on four arbiters."""

import json
import shutil
from pathlib import Path

from cluster import eventually, start_all, wait_until_level, wait_until_voting

DAY_MS = 86_400_000


def test_an_exchange_is_deployed_traded_on_upgraded_and_fired(arbiter, site):
    shutil.copy("examples/exchange.kappa", site.rules)
    names = {name: arbiter("keygen", "--out", f"{name}.key").stdout.strip()
             for name in ("alice", "bob")}
    draft = json.loads(Path("examples/exchange.genesis.json").read_text())
    network = site.init(caller_names=names, **draft).start()
    first, second, third, fourth = network.nodes
    keys = {"operator": network.caller_key, "alice": "alice.key", "bob": "bob.key"}
    proofs = []

    def send(node, caller, *arguments, status=0):
        # A call is typed by the code that its arbiter has, so that one must have caught up.
        if proofs:
            eventually(lambda: node.status()["round_id"] >= proofs[-1]["round_id"])
        proofs.extend(node.json("contract", *arguments, "--key", keys[caller], "--receipt",
                                status=status))
        return proofs[-1]

    def holdings(node):
        lines = [node.json("contract", "balance", account, asset, "--prove")[0]
                 for account in ("alice", "bob", "operator", "contract:exchange")
                 for asset in ("gold#market", "coin#market")]
        network.verify(lines)
        return [line["value"] for line in lines]

    deploy = ("deploy", "exchange", "examples/exchange.ko", DAY_MS)
    assert "--key" in first.run("contract", *deploy, "--caller", "operator", status=2).stderr
    assert send(first, "bob", *deploy, status=1)["reason"] == "no_rule_matched"
    send(first, "operator", *deploy)
    assert send(second, "alice", "call", "exchange", "offer", 10, "2.50")["result"] == 1
    buy = ("call", "exchange", "buy", 1, 4)
    assert send(third, "bob", *buy, "--spend", "coin#market=10")["result"] == "10.00"

    send(fourth, "operator", "upgrade", "exchange", "examples/exchange-v2.ko", "0.02")
    failed = send(first, "bob", *buy, "--spend", "coin#market=10", status=1)
    assert failed["error"] == "E_PERMISSION"
    [quoted] = first.json("contract", "view", "exchange", "quote", 1, 4, "--key", keys["bob"])
    assert quoted["result"] == send(second, "bob", *buy)["result"] == "10.20"

    # The offer expires while nobody sends anything, and one arbiter is down.
    fourth.kill()
    opened_ms = first.json("contract", "state", "exchange", "opened_ms", 1)[0]["value"]
    lifetime_ms = second.status()["time_ms"] - opened_ms + 2500
    last = send(second, "operator", "call", "exchange", "set_lifetime", lifetime_ms)
    eventually(lambda: third.json("contract", "state", "exchange", "expired")[0]["value"] == 1)
    fourth.start()
    wait_until_voting(network.nodes)
    roots = wait_until_level(network.nodes)
    [firing] = [entry for entry in fourth.json("ledger", "--from", last["index"])
                if entry["events"] == [1]]
    assert firing["request"]["tool"] == "arbiterd.trigger"
    assert firing["time_ms"] >= opened_ms + lifetime_ms
    settled = ["92", "20", "8", "79.8", "0", "0.2", "0", "0"]
    assert holdings(fourth) == settled
    network.verify(proofs + first.json("receipt", firing["index"]))

    # Two start from a checkpoint, and two run their rounds again.
    for node in first, second:
        node.stop()
    for node in third, fourth:
        node.kill()
    start_all(network.nodes)
    wait_until_voting(network.nodes)
    assert wait_until_level(network.nodes) == roots
    assert holdings(third) == settled
    assert send(first, "bob", "call", "exchange", "offer", 3, 5)["result"] == 2
    eventually(lambda: fourth.json("contract", "state", "exchange", "offers")[0]["value"] == 2)
    send(third, "operator", "deactivate", "exchange")
    wait_until_level(network.nodes)
    network.audit(second)
