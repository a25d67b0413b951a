"""Failed payments, cancelling and resuming in examples/hosting.ko, on one arbiter."""

import json

import pytest

from programs import json_lines, wait_for

NFT = "alice$hosting"


@pytest.fixture
def contract(start_daemon):
    """Runs `arbiter contract` on a ledger where Alice, who has 20 coins, has subscribed."""
    daemon = start_daemon("--rules", "examples/hosting.kappa",
                          "--genesis", "examples/hosting.genesis.json")

    def run(caller, *arguments, **options):
        return json_lines(daemon.run("contract", *arguments, "--json", "--caller", caller,
                                     **options).stdout)[0]

    run.daemon = daemon
    run("operator", "deploy", "hosting", "examples/hosting.ko", 100)
    run("alice", "call", "hosting", "subscribe", NFT, "first")
    return run


def use(contract, seconds):
    usage = {"subscription_nft_id": NFT, "unit_key": "seconds", "delta": seconds}
    contract("operator", "trigger", "hosting", "usage", json.dumps(usage))


def grant(contract, amount):
    contract("alice", "grant", "contract:hosting", "spend", "coin#market", "--amount", amount)


def wait_for_status(contract, status):
    wait_for(lambda: contract("alice", "nft", NFT)["value"]["metadata"]["subscription"]
             ["status"]["status"] == status)


@pytest.mark.parametrize("granted, seconds, cause", [
    (None, 90, "no_grant"), (4, 90, "grant_too_small"), (50, 900, "insufficient_funds")])
def test_a_failed_payment_gives_its_cause(contract, granted, seconds, cause):
    if granted:
        grant(contract, granted)
    use(contract, seconds)
    wait_for_status(contract, "suspended")
    bills = [change for entry in contract.daemon.json("ledger", "--from", 0)
             for change in entry.get("changes", []) if change["type"] == "subscription.bill"]
    assert [(bill["payment"], bill["cause"]) for bill in bills if "cause" in bill] == [
        ("failed", cause)] * 3


def test_only_the_subscriber_resumes_or_cancels_and_what_is_owed_is_paid(contract):
    def refusal(caller, *arguments):
        return contract(caller, "call", "hosting", *arguments, status=1)["message"]

    trigger = json.dumps({"what": "trigger", "contract": "hosting", "trigger": "first"})
    assert contract.daemon.json("query", trigger)[0]["value"]["period_ms"] == 100
    assert "has not ended" in refusal("alice", "resume", NFT, "second")
    assert "only its subscriber" in refusal("bob", "cancel", NFT)
    assert "no such subscription" in refusal("bob", "cancel", "bob$hosting")
    use(contract, 90)
    wait_for_status(contract, "suspended")
    grant(contract, 10)
    assert "only its subscriber" in refusal("bob", "resume", NFT, "second")
    contract("alice", "call", "hosting", "resume", NFT, "second")
    use(contract, 10)
    contract("alice", "call", "hosting", "cancel", NFT)
    wait_for_status(contract, "canceled")
    assert contract("alice", "balance", "alice", "coin#market")["value"] == "15"
