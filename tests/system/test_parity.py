"""`rules parity`, on a corpus and on a ledger."""

import csv
import json
from collections import Counter
from pathlib import Path

import pytest

from programs import json_lines, run, shared

RULES = """
rule Spend {
  guard: state.get(caller) + n <= %d
  effects: state.add(caller, by=n)
}
"""
CHANGE = ("old.kappa", "new.kappa")
COUNTS = ("passed", "cases", "diverged", "out_of_scope", "effects_differ")


@pytest.fixture(autouse=True)
def versions(workplace):
    Path("old.kappa").write_text(RULES % 10)
    Path("new.kappa").write_text(RULES % 5)


def parity(*arguments, **options):
    return json.loads(run("arbiter", "rules", "parity", "--json", *arguments, **options).stdout)


def counts(report):
    return tuple(report[name] for name in COUNTS)


def test_a_stricter_ruleset_on_the_real_ratings(arbiter):
    ratings = shared("vectors/bitcoin-otc/soc-sign-bitcoinotc.csv")
    old = shared("workloads/kappa/ratings.kappa")
    Path("new.kappa").write_text(old.read_text().replace("rating >= -10", "rating >= -5"))
    decided = json_lines(arbiter("rules", "run", old, "--json", "--file", ratings,
                                 "--caller-field", "rater").stdout)
    with open(ratings) as file:
        admitted = Counter(int(row["rating"]) for row, one in zip(csv.DictReader(file), decided)
                           if one["admitted"])
    harsh = sum(admitted[rating] for rating in range(-10, -5))
    change = (old, "new.kappa", "--corpus", ratings, "--caller-field", "rater", "--scope")
    assert counts(parity(*change, "rating < -5")) == (True, 35592, harsh, 0, 0)
    narrow = parity(*change, "rating == -10", status=1)
    assert counts(narrow) == (False, 35592, harsh, harsh - admitted[-10], 0)

    Path("new.kappa").write_text(old.read_text().replace("by=1", "by=2"))
    assert counts(parity(*change, "true", status=1)) == (False, 35592, 0, 0, 2820)


def test_the_opening_state_and_what_people_read(arbiter):
    Path("draft.json").write_text('{"state": {"values": [{"key": ["bob"], "value": 5}]}}')
    corpus = "caller,n,note\nalice,1,\nbob,1,\x1b[2J\n"
    assert counts(parity(*CHANGE, "--corpus", "-", stdin=corpus)) == (True, 2, 0, 0, 0)
    shown = arbiter("rules", "parity", *CHANGE, "--corpus", "-", "--genesis", "draft.json",
                    stdin=corpus, status=1).stdout
    assert "would have denied 1" in shown and "case 2" in shown and "\x1b" not in shown
    assert "1 admitted by Spend -> denied (no_rule_matched): OUTSIDE THE SCOPE" in shown


@pytest.mark.parametrize("form, encoding", [
    ("lines", "utf-8"), ("array", "utf-8-sig"), ("csv", "utf-16"), ("csv", "utf-8")])
def test_a_corpus_longer_than_the_window(arbiter, form, encoding):
    note, size = "é😀\n" * 20, 30_000
    if form == "csv":
        text = "caller,n,note\n" + "".join(f'c{i},{i % 10},"{note}"\n' for i in range(size))
        fault, line = "x,1,,9\n", 21 * size + 2
    else:
        requests = [json.dumps({"caller": f"c{i}", "event": {"n": i % 10, "note": note}},
                               ensure_ascii=False) for i in range(size)]
        text = "\n".join(requests) + "\n" if form == "lines" else f"[{','.join(requests)}]\n"
        fault, line = '{"caller": x}', text.count("\n") + 1
    Path("corpus").write_text(text, encoding=encoding, newline="\r\n")
    report = parity(*CHANGE, "--corpus", "corpus", "--scope", "n > 5")
    assert counts(report) == (True, size, size * 4 // 10, 0, 0)

    Path("corpus").write_text(text + fault, encoding=encoding)
    refusal = arbiter("rules", "parity", *CHANGE, "--corpus", "corpus", status=2)
    assert f"corpus: line {line}" in refusal.stderr and refusal.stdout == ""


@pytest.mark.parametrize("arguments, corpus, cause", [
    (CHANGE, "", "give one of --corpus"),
    (("new.kappa", "--corpus", "-"), "n\n1", "two rulesets"),
    ((*CHANGE, "--corpus", "-"), "", "no requests"),
    ((*CHANGE, "--corpus", "absent"), "", "absent: cannot open"),
    ((*CHANGE, "--corpus", "-", "--since", "7d"), "n\n1", "only for --ledger"),
    ((*CHANGE, "--ledger", "x", "--since", "last week"), "", "--since: \"last week\" is not a"),
    ((*CHANGE, "--corpus", "-", "--scope", "n >"), "n\n1", "scope:1:"),
    ((*CHANGE, "--corpus", "-", "--scope", "state.get(1)"), "n\n1", "cannot read the state"),
    ((*CHANGE, "--corpus", "-"), 'n\n1\n"' + "x" * 3_000_000, "line 3: no request ends within"),
    ((*CHANGE, "--corpus", "-"), '{"id": "' + "x" * 3_000_000, "line 1: no request ends within"),
], ids=range(10))
def test_bad_input(arbiter, arguments, corpus, cause):
    assert cause in arbiter("rules", "parity", *arguments, stdin=corpus, status=2).stderr


def test_a_live_ledger_and_its_export(arbiter, start_daemon):
    daemon = start_daemon("--rules", "old.kappa")
    daemon.run("admit", "--file", "-", stdin="caller,n\na,4\na,4\nb,1\n")
    daemon.run("admit", "--file", "-", stdin="caller,n\na,1\nb,1\na,9\n")
    daemon.run("export", "-o", "ledger.jsonl")
    for source in ("--addr", daemon.address), ("--ledger", "ledger.jsonl"):
        report = parity("new.kappa", *source, "--since", "7d", status=1)
        assert counts(report) == (False, 6, 2, 2, 0)
        assert report["groups"][0]["examples"] == [1, 3]
        # Entry 3 is denied only because of what came before the range.
        ranged = parity(*CHANGE, *source, "--from", 3, "--to", 5, "--scope", 'caller == "a"')
        assert counts(ranged) == (True, 2, 1, 0, 0)
        assert "no request in this range" in arbiter(
            "rules", "parity", "new.kappa", *source, "--until", "2020-01-01", status=2).stderr

    lines = Path("ledger.jsonl").read_text().splitlines(keepends=True)
    Path("cut.jsonl").write_text("".join(lines[:-1]))
    assert "cut short" in arbiter("rules", "parity", "new.kappa", "--ledger", "cut.jsonl",
                                  status=2).stderr


def test_a_ledger_with_a_change_of_rules_a_fork_and_draws(arbiter, start_daemon):
    draws = 'rule Draw { guard: tool == "draw" and vrf >= 0 effects: admit }'
    key = arbiter("keygen", "--out", "draws.key").stdout.strip()
    Path("draft.json").write_text(json.dumps({"draw_keys": {"audits": key}}))
    parent = start_daemon("--rules", "old.kappa", "--genesis", "draft.json", "--data", "parent")
    parent.run("admit", "caller=a", "n=7")
    parent.run("propose", "--rules", "new.kappa", "--key", "parent/arbiter.key", "--approve",
               "--wait")
    parent.run("admit", "caller=b", "n=7", status=1)
    [made_on_parent] = parent.json("draw", 0, "--draw-key", "draws.key", "--print")
    Path("draws.kappa").write_text(draws)
    parent.run("fork", "--dir", "next", "--reason", "RULE_UPGRADE", "--rules", "draws.kappa")
    config = Path("next/node0/config.toml")
    config.write_text(config.read_text().replace(":7420", ":0"))
    fork = start_daemon("--config", config)
    [replayed] = fork.json("admit", "--file", "-", stdin=json.dumps(made_on_parent))
    assert replayed["reason"] == "invalid_draw"
    [drawn] = fork.json("draw", 0, "--draw-key", "draws.key")
    assert drawn["vrf"] == made_on_parent["event"]["draw"]["vrf"]

    # Each entry is compared with the version that decided it, and the false draw is no case.
    fork.run("export", "-o", "ledger.jsonl")
    for source in ("--addr", fork.address), ("--ledger", "ledger.jsonl"):
        report = parity("old.kappa", *source, "--scope", "true")
        assert [(one["old"]["rule"], one["new"]["admitted"]) for one in report["groups"]] == [
            ("", True), ("Draw", False)]
        assert counts(report) == (True, 3, 2, 0, 0)
