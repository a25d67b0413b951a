"""Kills and stops under load."""

import collections
import random
import subprocess
import time

from programs import BIN, json_lines, shared, wait_for

TRANSFERS = """
rule Pay {
  guard: n == state.get("paid")
  effects: stake.transfer("bank", payee, 1) state.add("paid", by=1) state.add("out", by=1)
}
"""


def send_until(daemon, entries, stop, workplace, *arguments):
    """Sends a file, calls `stop` once the ledger has that many entries, and gives the answers."""
    with open(workplace / "answers.jsonl", "w") as answers:
        client = subprocess.Popen([BIN / "arbiter", "admit", "--addr", daemon.address, "--json",
                                   *arguments], stdout=answers, stderr=subprocess.DEVNULL)
        wait_for(lambda: daemon.json("status")[0]["entries"] >= entries)
        stop()
        assert client.wait() in (0, 3)
    return [line for line in json_lines((workplace / "answers.jsonl").read_text())
            if "index" in line]


def value(daemon, expression):
    return daemon.json("query", expression)[0]["value"]


def write_payments(workplace, count):
    (workplace / "draft.json").write_text('{"state": {"stake": {"bank": 1000000}}}')
    (workplace / "payments.csv").write_text(
        "n,payee\n" + "".join(f"{n},p{n % 5000}\n" for n in range(count)))


def test_kills_lose_nothing_answered_and_half_apply_nothing(start_daemon, workplace):
    write_payments(workplace, 200_000)
    moments = random.Random(1)
    daemon = start_daemon("--genesis", "draft.json", rules=TRANSFERS)
    recorded = 0
    for _ in range(6):
        answers = send_until(
            daemon, min(recorded + 3000, 200_000),
            lambda: (time.sleep(moments.random() / 50), daemon.kill()), workplace,
            "--file", "payments.csv", "--skip", str(min(recorded, 199_999)), "--receipts")
        daemon = start_daemon()
        recorded = daemon.json("status")[0]["entries"]
        for last in answers[-1:]:
            assert daemon.json("receipt", last["index"]) == [last]
        assert value(daemon, '1000000 - stake.available("bank")') == min(recorded, 200_000)
        assert value(daemon, 'state.get("paid") == state.get("out")')


def test_sigterm_answers_all_that_it_took(start_daemon, workplace):
    write_payments(workplace, 200_000)
    daemon = start_daemon("--genesis", "draft.json", rules=TRANSFERS)
    answers = send_until(daemon, 1, daemon.stop, workplace, "--file", "payments.csv")
    assert daemon.process.returncode == 0
    assert start_daemon().json("status")[0]["entries"] == len(answers)


def test_the_real_ratings_through_kills(start_daemon, arbiter, workplace):
    arguments = ("--file", shared("vectors/bitcoin-otc/soc-sign-bitcoinotc.csv"),
                 "--caller-field", "rater", "--id-prefix", "r", "--receipts")
    daemon = start_daemon("--rules", shared("workloads/kappa/ratings.kappa"))
    early = send_until(daemon, 10_000, daemon.kill, workplace, *arguments)

    daemon = start_daemon()
    printed = daemon.run("admit", "--json", *arguments).stdout
    answers = json_lines(printed)
    assert [a["receipt"] for a in answers[:len(early)]] == [a["receipt"] for a in early]
    assert collections.Counter(a["rule"] or a["reason"] for a in answers) == {
        "Praise": 30796, "Complaint": 2820, "Muted": 1233, "no_rule_matched": 743}
    before = daemon.json("status")
    daemon.kill()

    verified = arbiter("verify", "--json", "--genesis", "arbiter-data/genesis.json", "-",
                       stdin=printed)
    assert json_lines(verified.stdout)[0]["receipts"] == 35592
    daemon = start_daemon()
    assert daemon.json("status") == before and before[0]["entries"] == 35592
    assert value(daemon, 'reputation.score(100, "social")') == 2292
    assert value(daemon, 'state.get("complaints", 3744)') == 70
