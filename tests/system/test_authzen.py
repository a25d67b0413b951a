"""The OpenID AuthZEN endpoints, on our own cases and on the working group's."""

import json
import re

import pytest

from cluster import save_lines
from programs import shared
from web import fetch

ONE, MANY = "/access/v1/evaluation", "/access/v1/evaluations"
ANN = {"type": "user", "id": "ann"}
SEAT = {"type": "seat", "id": "1"}
BOOK, SHOUT = {"action": {"name": "book"}}, {"action": {"name": "shout"}}
ASKED = {"subject": ANN, "resource": SEAT, **BOOK}
RULES = """
rule Book {
  guard: tool == "book" and state.get("seats", caller) < 3
  effects: state.add("seats", caller, by=1)
}
rule Quiet { guard: tool == "shout" effects: deny "not here" }
"""
CERTIFICATION_RULES = """
rule Read { guard: tool == "read" effects: admit }
rule WriteLive {
  guard: tool == "write" and caller == "alice"
    and (not has resource.properties.status or resource.properties.status != "archived")
  effects: admit
}
rule WriteArchived {
  guard: tool == "write" and has subject.properties.role and subject.properties.role == "admin"
    and resource.properties.status == "archived"
  effects: admit
}
rule Delete { guard: tool == "delete" and caller == "alice" and action.properties.soft
              effects: admit }
"""


@pytest.fixture
def daemon(start_daemon):
    return start_daemon(rules=RULES)


def decisions(reply):
    return [one["decision"] for one in reply.json["evaluations"]]


def test_an_evaluation_is_an_entry_with_its_parts_as_the_event(daemon):
    parts = {"subject": {**ANN, "properties": {"age": 30}}, "resource": SEAT, **BOOK,
             "context": {"ip": "::1"}}
    body = {**parts, "resource": {**SEAT, "later": 1, "properties": None}, "later": 2}
    reply = fetch(daemon.http, ONE, body, headers={"X-Request-ID": "trace 7%é"})
    assert reply.json == {"decision": True, "context": {"rule": "Book", "index": 0}}
    assert reply.headers["X-Request-ID"] == "trace 7%é"
    [entry] = daemon.json("ledger")
    assert entry["request"] == {"caller": "ann", "tool": "book", "event": parts}
    assert fetch(daemon.http, ONE, {**ASKED, **SHOUT}).json == {"decision": False, "context": {
        "rule": "Quiet", "reason": "rule_rejected", "detail": "not here", "index": 1}}
    for batch in {}, {"evaluations": []}:
        assert fetch(daemon.http, MANY, {**ASKED, **batch}).json["decision"]
    assert not fetch(daemon.http, ONE, ASKED).json["decision"]


@pytest.mark.parametrize("base", ["", "/check"], ids=["admit", "check"])
def test_a_batch_stops_where_its_semantic_says_and_nothing_after_has_effect(daemon, base):
    described = fetch(daemon.http, "/.well-known/authzen-configuration" + base).json
    assert described == {"policy_decision_point": daemon.http + base,
                         "access_evaluation_endpoint": daemon.http + base + ONE,
                         "access_evaluations_endpoint": daemon.http + base + MANY}
    broken = {"action": {}}
    for number, (semantic, evaluations, expected) in enumerate([
        ("execute_all", [BOOK, SHOUT, broken, 5, {}], [True, False, False, False, True]),
        (None, [SHOUT, BOOK], [False, True]),
        ("deny_on_first_deny", [BOOK, SHOUT, BOOK], [True, False]),
        ("deny_on_first_deny", [BOOK, broken, BOOK], [True, False]),
        ("deny_on_first_deny", [BOOK, BOOK], [True, True]),
        ("permit_on_first_permit", [SHOUT, broken, BOOK, BOOK], [False, False, True]),
        ("permit_on_first_permit", [broken] * 1024, [False] * 1024),
    ]):
        reply = fetch(daemon.http, base + MANY, {
            **ASKED, "subject": {**ANN, "id": f"u{number}"}, "evaluations": evaluations,
            "options": {"evaluations_semantic": semantic}})
        assert decisions(reply) == expected
        [booked] = daemon.json("query", f'state.get("seats", "u{number}")')
        assert booked["value"] == (0 if base else sum(expected))
    assert reply.json["evaluations"][0]["context"] == {"error": {
        "status": 400, "message": "action.name: this field is required", "not_recorded": True}}


def test_bad_requests_are_named_and_keep_their_request_id(daemon):
    large = {"context": {"x": "x" * 60_000}}
    for path, change, cause in [
        (ONE, {"subject": None}, "subject: this field is required"),
        (ONE, {"subject": "ann"}, "subject: expected an object"),
        (ONE, {"resource": {"type": "seat", "id": 1}}, "resource.id: expected a string"),
        (ONE, {"resource": {**SEAT, "properties": []}}, "resource.properties"),
        (ONE, {"context": 5}, "context: expected an object"),
        (ONE, {"action": {"name": "network.exit"}}, "the ledger's own tools"),
        (ONE, {"action": {"name": "contract.call"}}, "the ledger's own tools"),
        (MANY, {"evaluations": {}}, "evaluations: expected a list"),
        (MANY, {"evaluations": [{}], "subject": {}}, "subject.type"),
        (MANY, {"evaluations": [{}], "options": {"evaluations_semantic": "any"}}, "execute_all"),
        (MANY, {"evaluations": [{}] * 1025}, "the limit is 1024"),
        (MANY, {"evaluations": [{}] * 1024, **large}, "the limit is 1048576"),
    ]:
        reply = fetch(daemon.http, path, {**ASKED, **change}, 400, headers={"X-Request-ID": "r"})
        assert cause in reply.json["message"] and reply.headers["X-Request-ID"] == "r"
    assert daemon.json("ledger") == []
    just_under = fetch(daemon.http, MANY, {**ASKED, "evaluations": [{}] * 17, **large})
    assert decisions(just_under) == [True] * 3 + [False] * 14


def test_the_example_rules(start_daemon):
    daemon = start_daemon("--rules", "examples/todo.kappa",
                          "--genesis", "examples/todo.genesis.json")
    actions = [{"action": {"name": f"can_{name}"}}
               for name in ("read_todos", "create_todo", "update_todo", "delete_todo")]
    for user, owner, expected in [
        ("alice", "bob", [True, True, False, True]), ("bob", "bob", [True] * 4),
        ("bob", "alice", [True, True, False, False]), ("carol", "carol", [True] + [False] * 3),
        ("dave", "dave", [False] * 4),
    ]:
        todo = {"type": "todo", "id": "1", "properties": {"ownerID": f"{owner}@example.com"}}
        assert decisions(fetch(daemon.http, MANY, {
            "subject": {**ANN, "id": user}, "resource": todo, "evaluations": actions})) == expected


@pytest.mark.parametrize("cases, count", [
    ("todo-backend/test/decisions-authorization-api-1_0-01.json", 40),
    ("todo-backend/test/decisions-authorization-api-1_0-02.json", 43),
    ("api-gateways/test-harness/test/decisions.json", 25),
], ids=["todo-01", "todo-02", "gateway"])
def test_the_working_groups_interop_cases(start_daemon, cases, count):
    interop = shared("vectors/authzen/interop")
    scenario = (interop / "authzen-interop-website/docs/scenarios/todo-1.1/index.md").read_text()
    values = []
    for name, user in json.loads(re.search(r"```js\n(.*?)```", scenario, re.S)[1]).items():
        values.append({"key": ["email", name], "value": user["email"]})
        values += [{"key": ["role", name, role], "value": 1} for role in user["roles"]]
    daemon = start_daemon("--rules", "examples/todo.kappa",
                          "--genesis", save_lines("draft.json", [{"state": {"values": values}}]))
    document = json.loads((interop / f"authzen-{cases}").read_text())
    assert sum(map(len, document.values())) == count
    for base in "", "/check":
        for case in document["evaluation"]:
            reply = fetch(daemon.http, base + ONE, case["request"])
            assert reply.json["decision"] is case["expected"], case
        for case in document.get("evaluations", []):
            reply = fetch(daemon.http, base + MANY, case["request"])
            assert decisions(reply) == [one["decision"] for one in case["expected"]], case


def test_the_working_groups_certification_requests(start_daemon):
    """The scenario is prose: each request in it is followed by a status, and the decisions."""
    text = shared("vectors/authzen/certification/authorization-api-1_0-scenario.md").read_text()
    _, basic, batch, *_ = re.split(r"^# .*\{#c-[234]\}$", text, flags=re.M)
    daemon = start_daemon(rules=CERTIFICATION_RULES)
    for path, level, count in (ONE, basic, 19), (MANY, batch, 10):
        cases = re.findall(r"\*\*Request.*?~~~ json(.*?)~~~\s+\*\*Expected:\*\* HTTP (\d+)"
                           r"(.*?)(?=\*\*Request|^#|\Z)", level, re.S | re.M)
        assert len(cases) == count
        for request, status, rest in cases:
            reply = fetch(daemon.http, path, request.encode(), int(status))
            wanted = re.findall(r'"decision": (true|false|<boolean>)', "".join(
                re.findall(r"~~~.*?~~~", rest, re.S)) or rest)
            found = re.findall(r'"decision":(true|false)', reply.body.decode())
            assert len(found) == len(wanted), request
            assert all(one in (given, "<boolean>") for given, one in zip(found, wanted)), request
