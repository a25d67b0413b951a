"""The subscriptions of examples/hosting.ko on four arbiters."""

import json
import shutil
from pathlib import Path

from cluster import eventually, wait_until_level

PERIOD_MS = 700


def test_one_subscriber_is_billed_and_one_who_cannot_pay_is_suspended(arbiter, site):
    shutil.copy("examples/hosting.kappa", site.rules)
    names = {name: arbiter("keygen", "--out", f"{name}.key").stdout.strip()
             for name in ("alice", "bob")}
    draft = json.loads(Path("examples/hosting.genesis.json").read_text())
    network = site.init(caller_names=names, **draft).start()
    first, _, _, fourth = network.nodes

    def send(key, *arguments):
        return first.json("contract", *arguments, "--key", key)[0]

    def subscription(name):
        [answer] = first.json("contract", "nft", f"{name}$hosting")
        return answer["value"]["metadata"]["subscription"]

    send(network.caller_key, "deploy", "hosting", "examples/hosting.ko", PERIOD_MS)
    for name in names:
        key = f"{name}.key"
        send(key, "grant", "contract:hosting", "spend", "coin#market", "--amount", 10)
        send(key, "call", "hosting", "subscribe", f"{name}$hosting", name, "--spend", "nothing")
        usage = {"subscription_nft_id": f"{name}$hosting", "unit_key": "seconds", "delta": 90}
        send(network.caller_key, "trigger", "hosting", "usage", json.dumps(usage))

    # From here on nobody sends anything but the request that ends Alice's billing.
    eventually(lambda: subscription("bob")["status"]["status"] == "suspended"
               and subscription("alice")["usage_accumulated"] == {})
    assert subscription("bob")["usage_accumulated"] == {"seconds": "90"}
    last = send(network.caller_key, "deactivate", "hosting")
    question = json.dumps({"what": "trigger", "contract": "hosting", "trigger": "alice"})
    eventually(lambda: first.json("query", question)[0]["value"]["status"] == "disabled")
    wait_until_level(network.nodes)
    assert len({node.status()["state_root"] for node in network.nodes}) == 1

    bills = [(change["nft"], change["payment"], change["status"], entry["index"])
             for entry in fourth.json("ledger", "--from", 0) for change in entry.get("changes", [])
             if change["type"] == "subscription.bill" and change["amount"] == "4.5"]
    assert sorted(bill[:3] for bill in bills) == [
        ("alice$hosting", "paid", "active"), ("bob$hosting", "failed", "past_due"),
        ("bob$hosting", "failed", "past_due"), ("bob$hosting", "failed", "suspended")]
    assert bills[-1][3] < last["index"]
    balances = [fourth.json("contract", "balance", name, "coin#market", "--prove")[0]
                for name in ("alice", "bob", "operator")]
    assert [line["value"] for line in balances] == ["15.5", "1", "4.5"]
    network.verify(balances + first.json("receipt", bills[-1][3]))
    network.audit(fourth)
