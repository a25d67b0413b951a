"""`rules test`, `rules fmt`, `rules check` and `rules diff`."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from programs import ROOT, json_lines

QUOTAS = "examples/agent-quotas.kappa"
CASE_FILES = sorted((ROOT / "examples").glob("*.cases"))
SEARCH = "case a\nrequest caller=alice tool=search\n"


def saved(name, text):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize("cases", CASE_FILES, ids=lambda path: path.stem)
def test_an_example_passes_its_cases_and_is_formatted(arbiter, cases):
    rules = cases.with_suffix(".kappa")
    assert " 0 failed" in arbiter("rules", "test", rules, "--min-coverage", 90).stdout
    arbiter("rules", "fmt", "--check", rules)
    arbiter("rules", "check", "--strict", rules)


@pytest.mark.parametrize("steps, found", [
    ("expect denied", "admitted by Search"),
    ("expect admitted by Purchase", "admitted by Search"),
    ("expect effects none", 'effects state.tick("search", "alice", window=60000)'),
    ('expect effects state.tick("search", "bob", window=60000)', '"alice"'),
    ('expect state.count("search", "alice", window=60000) == 2', "window=60000) = 1"),
    ('given state.label("k") = "v"\nexpect state.get("k") == 0', "type_mismatch"),
    ("request tool=x\nexpect denied (rule_rejected)", "denied (no_rule_matched)"),
    ('request tool=purchase price=0\nexpect denied "no"', "a price must be above 0"),
    ("request 5 times caller=alice tool=search\nexpect admitted", "for request 3 of 5"),
    ("request 5 times caller=alice tool=search\nexpect denied", "for request 1 of 5"),
])
def test_each_kind_of_expectation_can_fail(arbiter, steps, found):
    done = arbiter("rules", "test", QUOTAS, saved("a.cases", SEARCH + steps), "--json", status=1)
    case, summary = json_lines(done.stdout)
    assert found in case["failure"]["found"]
    assert case["failure"]["line"] == 3 + steps.count("\n")
    assert (case["passed"], summary["passed"], summary["failed"]) == (False, False, 1)


def test_a_failure_shows_the_explanation(arbiter):
    cases = saved("a.cases", "case four\nrequest 4 times tool=search\nexpect admitted\n")
    shown = arbiter("rules", "test", QUOTAS, cases, status=1).stdout
    assert shown.startswith("a.cases:3: FAILED: four")
    assert "Search, line 27: failed at state.count" in shown and "window=minute) = 3" in shown


@pytest.mark.parametrize("text, cause", [
    ("# nothing\n", "has no case"),
    (SEARCH, "1:1: error: this case expects nothing"),
    (SEARCH + "case b\nrequest {}\nexpect denied", "1:1: error: this case expects nothing"),
    (SEARCH + "expect admitted\n" + SEARCH, "an earlier case has this name"),
    ("case a\nexpect admitted", "no request"),
    ("format 2\n", "reads format 1"),
    (SEARCH + "expect true", "3:8: error: expected `admitted`"),
    (SEARCH + "expect admited", "expected `admitted`"),
    (SEARCH + "expect admitted Search", "expected the line to end"),
    (SEARCH + "expect denied (rejected)", "expected a reason"),
    (SEARCH + "expect stake.frozen(caller) == 0", "cannot read the request"),
    (SEARCH + "expect effects state.tick(caller, window=1)", "not a constant"),
    (SEARCH + "expect effects admit", "expected `none`"),
    (SEARCH + "mode admin", "before the steps"),
    (SEARCH + "assert x", "starts no step"),
    (SEARCH + "request price=1,5", "unclear"),
    (SEARCH + "request a=1 a=2", "given twice"),
    (SEARCH + "request a = 1", "expected name=value"),
    (SEARCH + 'request {"amount": 1}', "unknown key"),
    (SEARCH + 'request {"tool": ', "error"),
    (SEARCH + "at 2026-02-30", "expected a time"),
    (SEARCH + "wait 5", "a unit"),
    (SEARCH + "at 5\nat 4\nexpect admitted", "a.cases:4: time cannot go back"),
    (SEARCH + 'given stake.frozen("a") = -1\nexpect admitted', "a.cases:3: stake.frozen gives"),
    (SEARCH + "given 1 = 1", "expected a query"),
    ('genesis "absent.json"', "absent.json"),
    ("mode busy\n" + SEARCH + "expect admitted", "is not one of"),
])
def test_a_faulty_case_file_is_refused(arbiter, text, cause):
    assert cause in arbiter("rules", "test", QUOTAS, saved("a.cases", text), status=2).stderr


def test_values_times_and_encodings(arbiter):
    saved("a.kappa", 'rule A { guard: n == "7" and on and 2 in list and s == "é #" and '
                     'mode == "admin" and now == 1769851830000 effects: admit }')
    text = ('format 1\nMode admin\nCase #1\n\tat 2026-01-31T09:30:00Z // UTC\nwait 30 s\n'
            'request n="7"\u00a0on=true list=[1,\n 2] s="e\u0301 #" # why\nexpect admitted by A ')
    for encoding in "utf-8-sig", "utf-16":
        Path("a.cases").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert "1 passed" in arbiter("rules", "test", "a.cases").stdout


def test_coverage_by_rule_and_term(arbiter):
    saved("a.kappa", "rule A { guard: x > 0 and y > 0 and true effects: admit }\n"
                     "rule B { guard: x < 0 effects: admit }")
    saved("a.cases", "case a\nrequest x=1 y=1\nrequest x=1 y=0\nrequest x=1\nexpect denied")
    coverage = json_lines(arbiter("rules", "test", "a.kappa", "--json").stdout)[-1]["coverage"]
    assert [(rule["matched"], [(term["true"], term["false"]) for term in rule["terms"]])
            for rule in coverage["by_rule"]] == [(1, [(3, 0), (1, 1), (1, 0)]), (0, [(0, 1)])]
    assert (coverage["rules"]["percent"], coverage["terms"]["percent"]) == (50, 66)
    arbiter("rules", "test", "a.kappa", "--min-coverage", 50)
    short = arbiter("rules", "test", "a.kappa", "--min-coverage", 51, "--junit", "r.xml", status=1)
    assert "never matched" in short.stdout and "never false" in short.stdout
    assert ElementTree.parse("r.xml").getroot().get("failures") == "1"
    arbiter("rules", "test", "a.kappa", "--only", "absent", status=2)


def test_a_fault_is_no_denial_by_its_rule_and_no_old_report_stays(arbiter):
    Path("a.kappa").write_text('rule Big { guard: amount > 9 effects: deny "too much" }')
    Path("a.cases").write_text("case a\nrequest amont=10\nexpect denied by Big (missing_input)")
    arbiter("rules", "test", "a.kappa", "--junit", "r.xml")
    Path("a.cases").write_text("case a\nrequest amont=10\nexpect denied by Big")
    assert "missing_input" in arbiter("rules", "test", "a.kappa", status=1).stdout
    Path("a.kappa").write_text("rule {")
    arbiter("rules", "test", "a.kappa", "--junit", "r.xml", status=2)
    assert 'failures="1"' in Path("r.xml").read_text()


def test_junit_keeps_users_text_as_text(arbiter):
    name = '<b a="1">&amp; ]]> é'
    cases = saved("a.cases", f"case {name}\x1b\uffff\nrequest tool=</failure>\nexpect admitted\n"
                             + SEARCH + "expect admitted")
    done = arbiter("rules", "test", QUOTAS, cases, "--junit", "r.xml", status=1)
    assert "\x1b" not in done.stdout
    failed, passed = ElementTree.parse("r.xml").iter("testcase")
    assert failed.get("name").startswith(name) and "tool=</failure>" in failed[0].text
    assert len(passed) == 0
    arbiter("rules", "test", QUOTAS, cases, "--junit", cases, status=2)


def test_fmt_checks_and_writes_in_place(arbiter):
    untidy = "rule A{guard:x>1 # why\neffects:admit}"
    tidy = "rule A {\n  guard: x > 1  # why\n  effects: admit\n}\n"
    assert arbiter("rules", "fmt", "-", stdin=untidy).stdout == tidy
    Path(saved("a.kappa", untidy)).chmod(0o640)
    Path("link.kappa").symlink_to("a.kappa")
    assert "a.kappa:1: not" in arbiter("rules", "fmt", "--check", "a.kappa", status=1).stdout
    assert Path("a.kappa").read_text() == untidy
    arbiter("rules", "fmt", "--write", saved("bad.kappa", "rule {"), "link.kappa", status=2)
    assert (Path("a.kappa").read_text(), Path("bad.kappa").read_text()) == (tidy, "rule {")
    assert Path("link.kappa").is_symlink() and Path("a.kappa").stat().st_mode & 0o777 == 0o640
    arbiter("rules", "fmt", "--check", "a.kappa")


def test_check_reports_fields_slips_and_costs(arbiter):
    saved("a.kappa", 'rule A { guard: tool == "a" and amount > 1 and ammount < 9 effects: admit }\n'
                     'rule B { guard: amount in ["all"] and caller in owners effects: admit }')
    report, = json_lines(arbiter("rules", "check", "a.kappa", "--json").stdout)
    assert {"field": "event.amount", "types": ["integer", "string"],
            "rules": ["A", "B"]} in report["fields"]
    assert [(cost["integer_ops"], cost["within_budget"]) for cost in report["costs"]] == [
        (3, True), (65538, False)]
    warnings = arbiter("rules", "check", "a.kappa", "--strict", status=1).stderr
    for expected in "event.ammount may be misspelt", "used as a string here", "B may pass its":
        assert expected in warnings


@pytest.mark.parametrize("name, old, new", [
    ("agent-quotas", "searches_per_minute = 3", "searches_per_minute = 2"),
    ("agent-quotas", "cents_per_day = 5000", "cents_per_day = 5001"),
    ("agent-quotas", 'tool == "search"\n    and', 'tool == "search" and (epoch != 2 or now > 9'
                     ' or mode == "normal") and'),
    ("commitments", "max_open = 5", "max_open = 4"),
    ("commitments", '"commissioning", 1500', '"commissioning", 1400'),
    ("ratings", "trust_to_trade = 10", "trust_to_trade = 20"),
    ("reputation", "(1000, 300)", "(1000, 301)"),
])
def test_differences_are_cases_that_tell_the_versions_apart(arbiter, name, old, new):
    before = f"examples/{name}.kappa"
    after = saved("new.kappa", Path(before).read_text().replace(old, new))
    diff, = json_lines(arbiter("rules", "diff", before, after, "--json", status=1).stdout)
    assert (diff["verdict"], diff["undecided"]) == ("different", [])
    saved("new.cases", arbiter("rules", "diff", before, after, "--cases", status=1).stdout)
    arbiter("rules", "test", after)
    assert " 0 passed" in arbiter("rules", "test", before, "new.cases", status=1).stdout


def test_diff_proves_equivalence_or_says_that_it_cannot_tell(arbiter):
    same = Path(QUOTAS).read_text().replace("< searches_per_minute", "<= 2")
    assert arbiter("rules", "diff", QUOTAS, saved("a.kappa", same)).stdout.startswith("equivalent")
    cubes = "rule A { guard: a > 0 and b > 0 and c > 0 and a*a*a + b*b*b == c*c*c effects: %s }"
    shown = arbiter("rules", "diff", saved("a.kappa", cubes % "admit"),
                    saved("b.kappa", cubes % 'deny "no"'), status=1).stdout
    assert "cannot tell where the old rule A decides" in shown and "undecided" in shown
