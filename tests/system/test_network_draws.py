"""Earlier requests drawn for audit, on four arbiters."""

import json
import shutil

from cluster import wait_until_level, wait_until_voting

PAYMENTS = 24


def test_the_drawer_can_neither_grind_nor_draw_twice(arbiter, site):
    shutil.copy("examples/audit-draws.kappa", site.rules)
    keys = {name: arbiter("keygen", "--out", f"{name}.key").stdout.strip()
            for name in ("audits", "spare")}
    network = site.init(draw_keys=keys).start()
    first, second, third, joiner = network.nodes
    signed = ("--key", network.caller_key)
    network.admit(first, "--file", "-", stdin="tool,amount\n" + "pay,5\n" * PAYMENTS)
    wait_until_level(network.nodes)
    joiner.restart("--join", first.address)
    wait_until_voting(network.nodes)

    def request(entry, key="audits.key"):
        return first.json("draw", entry, "--draw-key", key, "--print")[0]

    def send(one, **changes):
        """Through the arbiter that holds none of the payments. Its dry run must agree."""
        text = json.dumps(one | {"event": {"draw": one["event"]["draw"] | changes}})
        [tried] = joiner.json("check", "--file", "-", stdin=text)
        [decided] = joiner.json("admit", "--file", "-", *signed, stdin=text)
        assert (tried["rule"], tried["reason"]) == (decided["rule"], decided["reason"])
        return decided["rule"] or decided["reason"]

    honest = request(0)
    vrf = honest["event"]["draw"]["vrf"]
    assert send(honest, vrf=vrf ^ 1) == "invalid_draw"
    assert send(request(1), entry=0) == "invalid_draw"
    assert send(request(0, "spare.key"), key="audits") == "invalid_draw"
    assert send(request(0, "spare.key")) == "OtherKey"
    later = request(0)
    assert later != honest and later["event"]["draw"]["vrf"] == vrf
    assert send(honest) == ("Spare" if vrf % 4 else "Audit")
    assert send(later) == "DrawnBefore"

    wait_until_level(network.nodes)
    third.stop()  # Now no round is certified unless the joiner agrees.
    drawn = second.json("draw", 1, "--to", PAYMENTS, "--draw-key", "audits.key", *signed)
    assert [one["entry"] for one in drawn] == list(range(1, PAYMENTS))
    assert all(one["rule"] == ("Spare" if one["vrf"] % 4 else "Audit") for one in drawn)
    results = {vrf} | {one["vrf"] for one in drawn}
    assert len(results) == PAYMENTS
    assert second.value('obligation.open("auditor")') == sum(one % 4 == 0 for one in results)
    assert second.json("draw", 5, "--draw-key", "audits.key", *signed,
                       status=1)[0]["rule"] == "DrawnBefore"
    assert "no entry 999" in second.run("draw", 999, "--draw-key", "audits.key", status=2).stderr
    assert "draw_keys" in second.run("draw", 0, "--draw-key", network.caller_key, status=2).stderr
    wait_until_level([first, second, joiner])
    network.audit(second)
