"""The entries as JSON Lines and CSV."""

import csv
import json
import re
from pathlib import Path

import pytest

from cluster import save_lines
from programs import json_lines

RULES = """
rule Pay { guard: tool == "pay" effects: state.add("paid", caller, by=n) }
rule Refuse { guard: tool == "steal" effects: deny "-no" }
"""
FORMULAS = ["=1+1", "+1", "-2", "@SUM(A1)", " =1+1", '"=1+1', "＝1+1", "a;=1+1", 'a;"-1', "'=1"]


@pytest.fixture
def daemon(start_daemon):
    return start_daemon(rules=RULES)


def exported_rows(daemon, requests):
    daemon.run("admit", "--file", save_lines("requests.jsonl", requests))
    done = daemon.run("export", "--format", "csv", "-o", "entries.csv")
    with open("entries.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, strict=True)), done.stderr


def test_json_lines_are_those_of_the_ledger_and_take_a_range(daemon):
    daemon.run("admit", "--file", save_lines("requests.jsonl", [
        {"caller": "zoë", "tool": "pay", "event": {"n": n}} for n in range(2500)]))
    entries = daemon.json("ledger")

    def export(*flags, status=0):
        return daemon.run("export", "--format", "jsonl", "-o", "out", *flags, status=status)

    for flags, expected in [((), entries), (("--from", 1000, "--to", 2047), entries[1000:2048]),
                            (("--from", 2500), []), (("--to", 0), entries[:1])]:
        assert json.loads(export("--json", *flags).stdout)["entries"] == len(expected)
        assert json_lines(Path("out").read_text()) == expected
    assert "no entry 2500" in export("--to", 2500, status=2).stderr
    assert "before the first" in export("--from", 2, "--to", 1, status=2).stderr
    assert json_lines(Path("out").read_text()) == entries[:1]


def test_csv_has_each_field_of_an_entry(daemon):
    event = {"n": 7, "note": 'a, "b"; c\r\nd', "long": 9007199254740993}
    (paid, denied), _ = exported_rows(daemon, [
        {"caller": 'zoë, "z"', "tool": "pay", "id": "r1", "event": event}, {"tool": "steal"}])
    first, second = daemon.json("ledger")
    assert json.loads(paid.pop("event")) == event
    assert json.loads(paid.pop("effects")) == first["effects"] != []
    assert re.fullmatch(rf"\d{{4}}-\d\d-\d\dT[\d:]{{8}}\.{first['time_ms'] % 1000:03}Z",
                        paid.pop("time"))
    assert paid == {"index": "0", "round_id": "1", "caller": 'zoë, "z"', "tool": "pay", "id": "r1",
                    "admitted": "true", "rule": "Pay", "reason": "", "detail": ""}
    assert (denied["admitted"], denied["reason"], denied["detail"]) == (
        "false", second["reason"], "'-no")


def test_no_cell_is_a_formula_however_the_file_is_split(daemon):
    texts = [*FORMULAS, "\t=1+1", "\r=1+1", "a\n=1+1", "a,=1+1"]
    rows, _ = exported_rows(daemon, [
        {"caller": text, "tool": text, "id": text, "event": {text: text}} for text in texts])
    assert [json.loads(row["event"]) for row in rows] == [{text: text} for text in texts]
    assert [re.sub(r"(^|;)'", r"\1", row["caller"]) for row in rows[:len(FORMULAS)]] == FORMULAS

    lines = Path("entries.csv").read_text(encoding="utf-8-sig").splitlines()
    assert len(lines) == 1 + len(texts)
    cells = [cell for row in csv.reader(lines) for cell in row]
    cells += [cell for line in lines for cell in re.split("[;\t]", line)]
    assert not [cell for cell in cells if re.match(r'[\s"]*[-=+@＝]', cell)]


def test_a_cell_that_a_spreadsheet_would_spill_is_cut_with_a_note(daemon):
    (fits, long), note = exported_rows(daemon, [
        {"event": {"a": "x" * (32_000 - len('{"a":""}'))}}, {"event": {"ab": "é" * 30_000}}])
    assert len(fits["event"]) == 32_000 and json.loads(fits["event"])
    assert long["event"] == '{"ab":"' + "é" * 15_996 + "…"
    assert "1 cell cut" in note


@pytest.mark.parametrize("arguments, cause", [
    (["--format", "xml", "-o", "out"], "expected rounds, jsonl or csv"),
    (["--from", 1, "-o", "out"], "an audit takes every round"),
    (["-o", "out.csv"], "add --format csv"),
])
def test_a_slip_is_refused_before_any_call(arbiter, arguments, cause):
    assert cause in arbiter("export", *arguments, status=2).stderr
