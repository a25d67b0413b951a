"""The daemon's page, in Chromium."""

import json
from pathlib import Path

import pytest
from selenium.webdriver.common.keys import Keys

from browser import Browser
from cluster import eventually, save_lines
from programs import wait_for
from web import fetch

QUOTAS = ("--rules", "examples/agent-quotas.kappa")
VIEWS = {"Arbiters": "No round is certified yet", "Rules": "None yet", "Folds": "No fold",
         "Contracts": "No contract", "Playground": "will appear here",
         "Decisions": "Nothing has been decided yet"}


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def page(chromium):
    chromium.resize(1280, 800)
    yield chromium
    chromium.driver.get("about:blank")
    assert chromium.errors() == []


def admit_all(daemon, requests):
    daemon.run("admit", "--file", save_lines("requests.jsonl", requests))


def wait_for_entries(page, indexes):
    eventually(lambda: [int(row[0]) for row in page.rows("#feed")], list(indexes).__eq__)


def test_a_new_arbiter_has_empty_views_and_a_stopped_one_is_named(page, start_daemon):
    daemon = start_daemon(*QUOTAS)
    page.open(daemon)
    for view, nothing in VIEWS.items():
        page.click(view)
        page.wait_for(nothing)
        assert page.text("[aria-current=page]") == view
    page.wait_for("voting", within="header")
    loaded = page.script("return performance.getEntriesByType('resource').map((one) => one.name)")
    assert len(loaded) > 10 and all(url.startswith(daemon.http + "/") for url in loaded)
    assert page.text("#alerts") == "" and daemon.json("status")[0]["entries"] == 0

    assert daemon.stop() == 0
    page.wait_for("out of date: the arbiter does not answer", within="#alerts")


def test_decisions_arrive_are_charted_filtered_and_explained(page, start_daemon):
    daemon = start_daemon(*QUOTAS)
    page.open(daemon)
    page.wait_for("Nothing has been decided yet", "None.")
    admit_all(daemon, [
        {"caller": "scout", "tool": "read_file", "event": {"path": "/workspace/a.txt"}},
        {"caller": "scout", "tool": "read_file", "event": {"path": "/workspace/.env"}},
        {"caller": "buyer", "tool": "read_file", "event": {"path": "/etc/motd", "n": 2 ** 62 + 1}},
        {"caller": "buyer", "tool": "purchase"}])
    wait_for_entries(page, [3, 2, 1, 0])
    assert [row[2:] for row in page.rows("#feed")[1:]] == [
        ["denied", "buyer", "read_file", "", "no_rule_matched"],
        ["denied", "scout", "read_file", "Secrets", "agents may not read secrets"],
        ["admitted", "scout", "read_file", "ReadWorkspace", ""]]
    page.wait_for("median", "99th percentile", within=".charts")
    assert sorted(page.text(".bars").split()) == [
        "1", "1", "1", "missing_input", "no_rule_matched", "rule_rejected"]

    page.fill("[name=caller]", "cou")
    wait_for_entries(page, [1, 0])
    page.fill("[name=outcome]", "denied")
    wait_for_entries(page, [1])
    page.driver.refresh()
    wait_for_entries(page, [1])
    page.click("no_rule_matched")
    wait_for_entries(page, [2])

    page.click("2")
    page.wait_for("No rule's guard held", str(2 ** 62 + 1), 'event.path is "/etc/motd"',
                  "4 rules for other tools", within="dialog")
    page.click("Try it in the playground")
    page.wait_for("By the draft", "no_rule_matched", within="#result")
    assert "/etc/motd" in page.script("return document.querySelector('#event').value")


def test_a_burst_is_sampled_and_can_be_searched_back(page, start_daemon):
    daemon = start_daemon(*QUOTAS)
    admit_all(daemon, [{"caller": "needle"}] + [{"caller": "hay"}] * 3000)
    page.open(daemon)
    wait_for_entries(page, range(3000, 2950, -1))
    page.click("Search older entries")
    wait_for_entries(page, range(3000, 2900, -1))
    assert page.text("#feed-state") == "Paused"
    admit_all(daemon, [{"caller": "hay"}] * 1000)
    page.click("Resume")
    page.wait_for("Sampled", within="#feed-state")
    wait_for_entries(page, range(4000, 3950, -1))

    page.fill("[name=caller]", "needle")
    page.wait_for("No decision here matches", "entries 1,953 to 4,000")
    page.click("Search older entries")
    wait_for_entries(page, [0])
    assert "Search older" not in page.text()


def test_a_limit_that_is_met_is_named(page, start_daemon):
    daemon = start_daemon(*QUOTAS, "--caller-rate=1", "--caller-burst=1")
    page.open(daemon)
    page.wait_for("None.")
    assert page.text("#limits") == ""
    wait_for(lambda: fetch(daemon.http, "/v1/admit", {"caller": "flood"}, None).status == 429)
    page.wait_for("caller_rate 1 time.", within="#limits")


def test_the_charts_arithmetic(page, start_daemon):
    page.open(start_daemon(*QUOTAS))
    point, *none = page.script("""return import("/page/traffic.js").then(({pointBetween}) => {
        const scrape = (time_ms, n) => ({time_ms,
          decisions: new Map([["none", 6 * n], ["rule_rejected", 3 * n], ["invalid_draw", n]]),
          buckets: new Map([[0.001, 2 * n], [0.004, 8 * n], [Infinity, 10 * n]])});
        const [before, after, restarted, late] =
          [scrape(0, 5), scrape(2000, 15), scrape(2000, 1), scrape(60000, 15)];
        return [after, restarted, late].map((next) => pointBetween(before, next) ?? null)})""")
    assert point == pytest.approx(
        {"time_ms": 2000, "admitted": 30, "denied": 20, "median_ms": 2.5, "p99_ms": 4})
    assert none == [None, None]


def test_users_text_stays_text_and_fits_a_narrow_window(page, start_daemon):
    markup = "<img src=x onerror=alert(1)><b>"
    daemon = start_daemon(rules=f'rule No {{ guard: tool != "" effects: deny "{markup}" }}')
    admit_all(daemon, [{"caller": markup, "tool": "w" * 256, "event": {markup: markup}},
                       {"caller": "ali\u202eec\x1b", "tool": "x"}])
    page.resize(360, 700)
    page.open(daemon)
    wait_for_entries(page, [1, 0])
    assert [row[3] for row in page.rows("#feed")] == ["ali\\u202eec\\u001b", markup]
    page.click("0")
    assert page.wait_for("The same request now", within="dialog").count(markup) == 4
    assert page.script("return document.querySelectorAll('main img, dialog img').length") == 0
    overflow = "const e = document.querySelector(arguments[0]); return e.scrollWidth-e.clientWidth"
    assert page.script(overflow, "dialog") == 0
    page.click("Close")
    for view, ready in {"Decisions": "denied", "Arbiters": "State root", "Rules": "genesis",
                        "Playground": "Draft"}.items():
        page.click(view)
        page.wait_for(ready)
        assert page.script(overflow, "html") == 0, view

    # Even a slip in the page's own code could not make markup of it.
    assert page.script("""try { document.body.innerHTML = arguments[0] }
        catch (refusal) { return refusal.name }""", markup) == "TypeError"
    assert "TrustedHTML" in "".join(page.errors())


def test_the_keyboard_alone_opens_a_decision_and_picks_a_theme(page, start_daemon):
    def brightness():
        color = page.script("return getComputedStyle(document.body).backgroundColor")
        return int(color.removeprefix("rgb(").split(",")[0])

    daemon = start_daemon(*QUOTAS)
    admit_all(daemon, [{"caller": "scout", "tool": "search"}])
    page.open(daemon)
    wait_for_entries(page, [0])
    page.prefer("dark")
    assert brightness() < 50
    page.press(Keys.TAB)
    page.press("L")
    assert brightness() > 200
    page.prefer("light")
    page.press(Keys.DOWN)
    page.driver.refresh()
    wait_for_entries(page, [0])
    assert brightness() < 50

    for _ in range(14):
        page.press(Keys.TAB)
    assert (page.focus().text, page.text("#feed-state")) == ("0", "Paused")
    page.press(Keys.ENTER)
    page.wait_for('state.tick("search", "scout"', within="dialog")
    page.press(Keys.ESCAPE)
    assert page.focus().text == "0"


def test_the_playground_names_mistakes_and_compares_on_the_real_state(page, start_daemon):
    daemon = start_daemon(rules='rule Add { guard: tool == "add" effects: state.add("sum", by=n) }')
    daemon.run("admit", "tool=add", "n=7")
    before = daemon.json("status")[0]["state_root"]
    page.open(daemon, "playground")
    eventually(lambda: "rule Add" in page.script("return document.querySelector('#draft').value"))
    draft = ('rule Add {\n  guard: tool != "😀" and state.get("sum") + n < 0.5\n'
             '  effects: state.add("sum", by=n)\n}')
    page.fill("#draft", draft)
    page.fill("#tool", "add")
    page.fill("#event", '{"n": 4,}')
    page.click("Try it")
    page.wait_for("event", "line 1, column 9", within="#result")
    page.fill("#event", '{"n": 4}')
    page.click("Try it")
    page.wait_for("does not load", "0.5 is not an integer", within="#result")
    page.click("Line 2, column 49")
    page.press(Keys.DELETE * 3, "10")
    page.press(Keys.CONTROL, Keys.ENTER)
    page.wait_for('state.get("sum") is 7', within="#result")
    assert (page.text("#result .badge"), page.text("#result .card + .card .badge")) == (
        "denied", "admitted")

    page.click("Folds")
    page.click("Playground")
    page.wait_for("will appear here")
    page.fill("#event", '{"n": 2}')
    page.click("Try it")
    assert page.wait_for("matched", within="#result").count('state.add("sum", 2') == 2
    assert "< 10" in page.script("return document.querySelector('#draft').value")
    assert daemon.json("status")[0]["state_root"] == before


def test_folds_and_their_verdicts(page, start_daemon):
    daemon = start_daemon("--rules", "examples/ratings.kappa")
    daemon.run("admit", "--file", "examples/ratings.csv")
    daemon.run("fold", "register", "ratings", "examples/ratings.lua", "--caller", "operator")
    daemon.run("fold", "prove", "ratings", "-o", "proof.json")
    proof = json.loads(Path("proof.json").read_text())
    claim = {name: value for name, value in proof.items() if name not in ("Signer", "Signature")}
    daemon.run("fold", "submit", "proof.json", "--wait")
    daemon.run("fold", "submit", save_lines("lie.json", [claim | {"Skipped": 3}]), "--wait",
               status=1)
    page.open(daemon, "folds")
    fold, refuted, verified = eventually(page.rows)
    assert fold[:2] + fold[5:] == ["ratings", "operator", "6", "following"]
    assert refuted[2:] == ["0–5", "refuted", "Skipped is wrong, and should be 0"]
    assert verified[3:] == ["verified", "It became the result that rules read."]


def test_contracts_and_a_call_that_fails(page, start_daemon):
    daemon = start_daemon("--rules", "examples/exchange.kappa",
                          "--genesis", "examples/exchange.genesis.json")
    daemon.run("contract", "deploy", "exchange", "examples/exchange.ko", 3600000,
               "--caller", "operator")
    [failed] = daemon.json("contract", "call", "exchange", "buy", 9, 1, "--caller", "bob", status=1)
    page.open(daemon, "contracts")
    page.click("exchange")
    page.wait_for("set_lifetime(", "Admin", "expiry", within="dialog")
    page.click("Close")
    page.click("Their deployments and calls")
    page.wait_for(f"The contract failed: {failed['error']}", "contract.deploy", within="#feed")


def test_a_network_shows_votes_lag_and_proposals(page, site, network):
    first, second, third, last = network.nodes
    Path("more.kappa").write_text(
        site.rules.read_text() + 'rule Nap { guard: tool == "nap" effects: admit }\n')
    first.run("propose", "--key", first.key, "--rules", "more.kappa", "--scope", 'tool == "nap"',
              "--note", "<i>naps</i>", "--approve")
    page.open(first, "rules")
    page.wait_for("Proposal 1", "pending", "<i>naps</i>", "1, and a quorum is 3")
    for node in second, third:
        node.run("proposal", "approve", 1, "--key", node.key)
    page.wait_for("activated", "proposal 1", "the genesis")
    page.click("Show the rules")
    page.wait_for("The rules of version 1", "rule Nap", within="dialog")
    page.click("Close")

    last.kill()
    network.add_through_each([first, second, third])
    page.click("Arbiters")
    page.wait_for("a quorum is 3 of 4", "unreachable")
    lags = {node.public_key: "–" if node is last else "0" for node in network.nodes}
    eventually(lambda: {row[1]: row[5] for row in page.rows()}, lags.__eq__)
    last_votes = """return Object.fromEntries([...document.querySelectorAll("tbody tr")].map(
        (row) => [row.cells[1].innerText, row.querySelectorAll(".cast:nth-last-child(-n+3)").length]
    ))"""
    votes = {node.public_key: 0 if node is last else 3 for node in network.nodes}
    eventually(lambda: page.script(last_votes), votes.__eq__)
