"""Contracts on one arbiter, through the client and the API."""

import json
import time
from pathlib import Path

import grpc
import pytest

from cluster import save_lines
from programs import PATIENCE_S, wait_for

RULES = """
forbid Stranger { guard: caller == "stranger" effects: deny "no strangers" }
rule Rationed {
  guard: tool == "contract.call" and caller == "carol" and state.get("calls", event.entrypoint) < 2
  effects: state.add("calls", event.entrypoint, by=1)
}
rule Rest { guard: caller != "carol" effects: admit }
"""
KIT = """
seiyaku Kit {
  meta { max_cycles: 1000000000 }
  struct Point { x: int, up: bool }
  state int count;
  state Point corner;
  state Map<int, int> squares;
  state Map<AccountId, Json> notes;

  register_trigger bell { call ring; on execute trigger bell; }

  hajimari(first: int) { count = first; }
  kotoage fn add(n: int) -> int { count += n; info("added"); assert(count >= 0); return count; }
  kotoage fn ring() { count += json_get_int(trigger_event(), name!("by")); }
  kotoage fn reset() permission(Admin) { count = 0; }
  kotoage fn place(at: Point) { corner = at; }
  kotoage fn note(who: AccountId, what: Json) { notes[who] = what; }
  kotoage fn fill(n: int) { for (let i = 0; i < n; i++) { squares[i] = i * i; } }
  kotoage fn echo(text: string, pair: (int, bool), amount: Amount) -> (string, int, Amount) {
    let (number, _flag) = pair;
    return (text, number, amount);
  }
  kotoage fn pay(from: AccountId, amount: Amount) {
    transfer_asset(from, authority(), asset_definition!("coin#market"), amount);
  }
  kotoage fn work(n: int) -> int {
    let sum = 0;
    for (let i = 0; i < n; i++) { sum = sum * 3 + i; }
    count += 1;
    return count;
  }
}
"""
WATCHER = """
seiyaku Watcher {
  meta { max_cycles: 1000000000 }
  state int count;
  kotoage fn add() { count += 1; }
  kotoage fn watch() -> int {
    let first = count;
    let sum = 0;
    for (let i = 0; i < 200000; i++) {
      for (let j = 0; j < 500; j++) { sum = sum * 3 + j; }
      if (count != first) { return sum | 1; }
    }
    return 0;
  }
}
"""


def write(path, text):
    Path(path).write_text(text)
    return path


def draft(**gas):
    genesis = json.loads(Path("examples/exchange.genesis.json").read_text())
    return save_lines("draft.json", [genesis | {"gas": gas}])


def contract(daemon, *arguments, caller="alice", status=0):
    [line] = daemon.json("contract", *arguments, "--caller", caller, status=status)
    return line


def value(daemon, *arguments):
    return contract(daemon, *arguments)["value"]


def verify(arbiter, lines, status=0):
    return arbiter("verify", "--genesis", "arbiter-data/genesis.json",
                   save_lines("proofs.jsonl", lines), status=status)


@pytest.fixture
def daemon(start_daemon):
    """With the kit, whose count is 5. A round has gas for two of the largest calls."""
    daemon = start_daemon("--genesis", draft(call=1_400_000, round=2_800_000), rules=RULES)
    contract(daemon, "deploy", "kit", write("kit.ko", KIT), 5)
    return daemon


def test_a_receipt_proves_the_result_the_events_and_the_gas(arbiter, daemon):
    called = contract(daemon, "call", "kit", "add", -2, "--receipt", "--id", "first")
    assert (called["result"], called["error"], called["events"]) == (3, "", ["added"])
    assert contract(daemon, "call", "kit", "add", -2, "--id", "first")["result"] == 3
    [fetched] = daemon.json("receipt", called["index"])
    [listed] = daemon.json("ledger", "--from", called["index"])
    for name in "result", "error", "events", "gas_used":
        assert called[name] == fetched[name] == listed[name]
    assert "result: 3" in daemon.run("ledger").stdout

    denied = contract(daemon, "call", "kit", "add", 1, "--receipt", caller="stranger", status=1)
    assert (denied["admitted"], denied["result"], denied["error"]) == (False, None, "")
    verify(arbiter, [called, fetched, denied])
    for forged in ({"result": 4}, {"error": "E_ASSERT"}, {"events": []}, {"contract": "other"},
                   {"gas_used": called["gas_used"] - 1}):
        assert next(iter(forged)) in verify(arbiter, [called | forged], status=1).stderr


def test_a_failed_call_changes_nothing_but_spends_its_quota(daemon):
    for _ in range(2):
        failed = contract(daemon, "call", "kit", "add", -6, caller="carol", status=1)
        assert (failed["admitted"], failed["error"]) == (True, "E_ASSERT")
    assert value(daemon, "state", "kit", "count") == 5
    refused = contract(daemon, "call", "kit", "add", 1, caller="carol", status=1)
    assert (refused["admitted"], refused["reason"]) == (False, "no_rule_matched")
    assert contract(daemon, "call", "kit", "work", 1, caller="carol")["result"] == 6


def test_arguments_and_state_have_their_declared_types(arbiter, daemon):
    echoed = contract(daemon, "call", "kit", "echo", "007", "[-1,true]", "2.50")
    assert echoed["result"] == ["007", -1, "2.50"]
    contract(daemon, "call", "kit", "place", '{"x": 7, "up": true}')
    contract(daemon, "call", "kit", "note", "bob", '{"tags": [1, 2]}')
    assert value(daemon, "state", "kit") == {
        "count": 5, "corner": {"x": 7, "up": True}, "squares": {"size": 0}, "notes": {"size": 1}}
    assert value(daemon, "state", "kit", "notes")["entries"] == [
        [value(daemon, "account", "bob"), {"tags": [1, 2]}]]

    contract(daemon, "call", "kit", "fill", 120)
    first = contract(daemon, "state", "kit", "squares", "--prove")
    rest = value(daemon, "state", "kit", "squares", "--after", first["value"]["entries"][-1][0])
    assert (first["value"]["has_more"], rest["has_more"]) == (True, False)
    assert first["value"]["entries"] + rest["entries"] == [[i, i * i] for i in range(120)]

    proofs = [contract(daemon, *question, "--prove") for question in (
        ("state", "kit", "notes", "bob"), ("state", "kit", "squares", 120),
        ("balance", "bob", "coin#market"), ("balance", "nobody", "coin#market"),
        ("granted", "operator", "role", "Admin"))]
    assert [proof["value"] for proof in proofs] == [{"tags": [1, 2]}, None, "100", "0", True]
    verify(arbiter, [first, *proofs])
    assert "value" in verify(arbiter, [proofs[2] | {"value": "101"}], status=1).stderr


def test_the_other_questions(arbiter, daemon):
    contract(daemon, "deploy", "maker", write("maker.ko", """seiyaku Maker { hajimari() {
      register_domain(domain!("zoo"));
      nft_mint_asset(nft_id!("cat$zoo"), contract_account());
      set_account_detail(authority(), name!("age"), json!{ years: 7 });
      state_set(name!("raw"), b"ab");
    } }"""))
    alice, operator, maker = (value(daemon, "account", name)
                              for name in ("alice", "operator", "contract:maker"))
    assert value(daemon, "nft", "cat$zoo") == {"owner": maker, "metadata": {}}
    assert value(daemon, "asset", "gold#market")["supply"] == "100"
    for question, answer in [
        ({"what": "domain", "domain": "zoo"}, {"owner": alice, "nfts": 1}),
        ({"what": "detail", "account": "alice", "name": "age"}, {"years": 7}),
        ({"what": "role", "role": "Admin"}, {"owner": operator, "holders": 1}),
        ({"what": "stored", "contract": "maker", "path": "raw"}, "6162"),
        ({"what": "stored", "contract": "kit", "path": "raw"}, None),
    ]:
        [line] = daemon.json("query", "--prove", json.dumps(question))
        assert line["value"] == answer
        verify(arbiter, [line])


def test_reads_are_judged_by_the_rules_and_not_recorded(daemon):
    assert contract(daemon, "view", "kit", "echo", "a", "[1,false]", 1)["result"][0] == "a"
    assert contract(daemon, "view", "kit", "add", 1, status=1)["error"] == "E_READ_ONLY"
    assert contract(daemon, "call", "kit", "add", 1, "--dry-run")["result"] == 6
    for read in ("view", "kit", "add", 1), ("state", "kit"), ("state", "kit", "--prove"):
        assert contract(daemon, *read, caller="stranger", status=1)["reason"] == "rule_rejected"
    assert (value(daemon, "state", "kit", "count"), daemon.json("status")[0]["entries"]) == (5, 1)


def test_a_long_view_keeps_its_state_and_holds_up_no_round(api, arbiter, start_daemon):
    daemon = start_daemon("--genesis", draft(call=10**10, round=10**10), rules=RULES)
    contract(daemon, "deploy", "watcher", write("watcher.ko", WATCHER))
    stub, message = api.connect(daemon), api.messages.CallContractRequest
    view = stub.ViewContract.future(message(contract="watcher", entrypoint="watch"))
    rounds = []
    while not view.done():
        rounds.append(stub.CallContract(message(contract="watcher", entrypoint="add")).round_id)
    seen = view.result()
    assert (seen.outcome.report.error, seen.outcome.report.result_json) == ("", "0")
    # One that waited for the view would let a round or two pass, after its end.
    assert rounds[-1] - seen.round_id > 5


def test_roles_and_grants(daemon):
    def error_of(*arguments, **options):
        return contract(daemon, *arguments, status=1, **options)["error"]

    assert error_of("call", "kit", "reset") == "E_PERMISSION"
    assert error_of("grant", "alice", "role", "Admin") == "E_PERMISSION"
    contract(daemon, "grant", "alice", "role", "Admin", caller="operator")
    contract(daemon, "call", "kit", "reset")
    contract(daemon, "revoke", "alice", "role", "Admin", caller="operator")
    assert error_of("call", "kit", "reset") == "E_PERMISSION"

    assert error_of("call", "kit", "pay", "bob", 1) == "E_PERMISSION"
    contract(daemon, "grant", "alice", "spend", "coin#market", "--amount", 10, caller="bob")
    [change] = contract(daemon, "call", "kit", "pay", "bob", "7.5")["changes"]
    assert (change["type"], change["amount"]) == ("asset.transfer", "7.5")
    assert value(daemon, "granted", "alice", "spend", "coin#market", "--from", "bob") == "2.5"
    assert error_of("call", "kit", "pay", "bob", 3) == "E_PERMISSION"
    assert error_of("call", "kit", "pay", "alice", 2, "--spend", "coin#market=1") == "E_PERMISSION"
    assert value(daemon, "balance", "bob", "coin#market") == "92.5"

    ring = ("trigger", "kit", "bell", '{"by": 4}')
    assert error_of(*ring, caller="bob") == "E_PERMISSION"
    contract(daemon, "grant", "bob", "execute", "kit")
    contract(daemon, *ring, caller="bob")
    assert value(daemon, "state", "kit", "count") == 4


def test_the_life_of_a_contract(daemon):
    [shown] = daemon.json("contract", "show", "kit", "-o", "kit.to")
    assert shown["triggers"] == {"bell": {"status": "enabled", "fired": 0}}
    assert "add(n: int) -> int" in daemon.run("contract", "show", "kit").stdout
    assert contract(daemon, "deploy", "copy", "kit.to", 9)["code_hash"] == shown["code_hash"]
    assert contract(daemon, "deploy", "kit", "kit.to", 1, status=1)["error"] == "E_ALREADY_EXISTS"
    for change in ("deactivate", "kit"), ("upgrade", "kit", "kit.to"):
        assert contract(daemon, *change, caller="bob", status=1)["error"] == "E_PERMISSION"

    contract(daemon, "deactivate", "kit")
    assert contract(daemon, "call", "kit", "add", 1, status=1)["error"] == "E_NOT_FOUND"
    assert [(one["name"], one["active"]) for one in daemon.json("contract", "list")] == [
        ("kit", False), ("copy", True)]
    contract(daemon, "upgrade", "kit", write("next.ko", KIT.replace("+= n", "+= 2 * n")))
    assert contract(daemon, "call", "kit", "add", 1)["result"] == 7
    pinned = ("call", "kit", "add", 1, "--code-hash", shown["code_hash"])
    assert contract(daemon, *pinned, status=1)["error"] == "E_BAD_CALL"


@pytest.mark.parametrize("is_signed", [False, True])
def test_a_stream_keeps_its_order_over_rounds_that_run_out_of_gas(arbiter, daemon, is_signed):
    work = {"tool": "contract.call",
            "event": {"contract": "kit", "entrypoint": "work", "args": [100_000]}}
    stream = ("admit", "--file", save_lines("calls.jsonl", [work, {"tool": "plain"}] * 40))
    if is_signed:
        arbiter("keygen", "--out", "dave.key")
        stream += ("--key", "dave.key")
    lines = daemon.json(*stream, "--receipts")
    assert [line["index"] for line in lines] == list(range(1, 81))
    assert [line["result"] for line in lines[::2]] == list(range(6, 46))
    assert len({line["round_id"] for line in lines}) > 3
    assert not any(line["repeated"] for line in lines)
    verify(arbiter, lines)
    assert "40 failed in a contract" in daemon.run(*stream, "--set", "gas=5000").stdout


def test_a_schedule_fires_on_an_idle_network_at_a_bounded_rate(daemon):
    source = """seiyaku Clock {
      state int ticks;
      register_trigger tick { call tick; on time schedule(0, 1); repeats 4; }
      kotoage fn tick() { ticks += 1; }
    }"""
    first = contract(daemon, "deploy", "clock", write("clock.ko", source))
    wait_for(lambda: value(daemon, "state", "clock", "ticks") == 4)
    time.sleep(0.3)
    times = [entry["time_ms"] for entry in daemon.json("ledger", "--from", first["index"] + 1)]
    assert len(times) == 4 and all(b - a >= 100 for a, b in zip(times, times[1:]))
    assert daemon.json("status")[0]["round_id"] == first["round_id"] + 3


def test_bad_input_is_refused_and_leaves_no_entry(daemon):
    daemon.run("contract", "show", "kit", "-o", "kit.to")
    Path("cut.to").write_bytes(Path("kit.to").read_bytes()[:40])
    heavy = 'seiyaku V { kotoage fn f() { register_peer(json!{}); } }'
    for arguments, cause in [
        (("deploy", "x", write("bad.ko", "seiyaku X { kotoage fn f() { y = 1; } }")), "bad.ko:1:"),
        (("deploy", "x", "cut.to"), "cut.to"),
        (("deploy", "x", "absent.ko"), "absent.ko"),
        (("deploy", "x", write("heavy.ko", heavy)), "REGISTER_PEER"),
        (("deploy", "", "kit.to", 1), "1 to 128 bytes"),
        (("deploy", "x", "kit.to"), "hajimari(first: int) takes 1 argument"),
        (("call", "kit", "add", "1.5"), "argument 1, n: expected int"),
        (("call", "kit", "pay", "bob", "-1"), "argument 2, amount"),
        (("call", "kit", "add", 1, "--gas", 0), "event.gas"),
        (("call", "kit", "add", 1, "--spend", "coin"), "ASSET=AMOUNT"),
        (("trigger", "kit", "bell", "[]"), "an object"),
        (("grant", "bob", "everything"), "event.right"),
        (("grant", "bob", "spend", "coin#market"), "unlimited"),
        (("state", "absent"), "no contract"),
        (("state", "kit", "absent"), "declares no state"),
        (("state", "kit", "count", 1), "only a map"),
        (("state", "kit", "squares", "one"), "expected int"),
        (("state", "kit", "squares", "--limit", 101), "limit"),
        (("balance", "bob", "coin"), "asset"),
        (("show", "absent"), "no contract"),
    ]:
        assert cause in daemon.run("contract", *arguments, status=2).stderr, arguments
    for command in "admit", "check":
        assert "event.entrypoint" in daemon.run(command, "tool=contract.call", "contract=kit",
                                                status=2).stderr
    assert "reserved" in daemon.run("admit", "tool=arbiterd.trigger", status=2).stderr
    for question in '{"what": "all"}', '{"what": "balance"}', "{":
        daemon.run("query", question, status=2)
    assert daemon.json("status")[0]["entries"] == 1

    for call, error in (("absent", "f"), "E_NOT_FOUND"), (("kit", "absent"), "E_BAD_CALL"), (
            ("kit", "hajimari", 0), "E_PERMISSION"), (("kit", "work", 10**12), "E_OUT_OF_GAS"):
        assert contract(daemon, "call", *call, status=1)["error"] == error


def test_the_api(api, daemon):
    pb, stub = api.messages, api.connect(daemon)
    daemon.run("contract", "show", "kit", "-o", "kit.to")
    deployed = stub.DeployContract(pb.DeployContractRequest(
        contract="copy", code=Path("kit.to").read_bytes(), run=pb.RunOptions(args_json="[40]")))
    assert deployed.outcome.report.error == "" and deployed.receipt

    def add(**run):
        message = pb.CallContractRequest(contract="copy", entrypoint="add",
                                         run=pb.RunOptions(**run))
        return stub.CallContract(message, timeout=PATIENCE_S).outcome.report

    assert add(args_json="[2]").result_json == "42"
    assert add(args_json='["two"]').error == "E_BAD_CALL"
    assert add(args_json="[2]", gas=100).error == "E_OUT_OF_GAS"
    listed = stub.ListContracts(pb.ListContractsRequest(after="kit"))
    assert ([one.name for one in listed.contracts], listed.has_more) == (["copy"], False)
    for refused in (lambda: add(args_json="["), lambda: add(args_json="{}"),
                    lambda: add(gas=2**64 - 1), lambda: add(args_json=" " * 70_000),
                    lambda: stub.DeployContract(pb.DeployContractRequest(contract="x", code=b"x"))):
        with pytest.raises(grpc.RpcError) as failure:
            refused()
        assert failure.value.code() == grpc.StatusCode.INVALID_ARGUMENT
