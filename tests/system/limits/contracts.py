"""What a contract may be given and may do, on the daemon."""

import itertools
import json
from pathlib import Path

import cbor2

from limits.lab import Outcome, repeated
from limits.table import case, elsewhere
from programs import json_lines

# Enough gas for every other limit to come first.
DRAFT = {"gas": {"call": 10 ** 11, "round": 4 * 10 ** 11}}
MANY_CYCLES = "meta { max_cycles: 100000000000 }"
NAMES = (f"contract{number}" for number in itertools.count())


def deployed(lab, members):
    """Deploys the contract once for each case, and gives its name."""
    if not lab.contract:
        lab.contract = next(NAMES)
        source = lab.write("a.ko", f"seiyaku A {{ {members} }}")
        lab.must("contract", "deploy", lab.contract, source)
    return lab.contract


def call(lab, members, *arguments):
    return lab.ask("contract", "call", deployed(lab, members), "f", *arguments)


def loop(lab, body, count, *flags, before="", members=""):
    return call(lab, f"{MANY_CYCLES} {members} kotoage fn f(n: int) {{ {before} "
                     f"for i in range(n) {{ {body} }} }}", count, *flags)


@case("Contracts", "A contract's name")
def name(lab, size):
    return lab.ask("contract", "deploy", "x" * size, lab.write("a.ko", "fn main() {}"))


@case("Contracts", "Code to deploy", slack=3, far=(1_000_000,))
def code(lab, size):
    assert lab.run("koto", "compile", lab.write("a.ko", "fn main() {}")).accepted
    program = Path("a.to").read_bytes()[:17] + bytes([0, 0, 0, 0x49]) * ((size - 14) // 4)
    return lab.ask("contract", "deploy", f"code{size}", lab.write("b.to", program))


@case("Contracts", "Assets in", far=(2000,))
def spend(lab, count):
    return call(lab, "kotoage fn f() {}", *(f"--spend=a{i}#d=1" for i in range(count)))


@case("Contracts", "Entries in")
def page(lab, count):
    return lab.ask("contract", "state", deployed(lab, "state Map<int, int> m; kotoage fn f() {}"),
                   "m", "--limit", count)


@case("Contracts", "Gas of", slack=1_000_000, far=(10 ** 15,))
def gas(lab, amount):
    lab.use_own_daemon()
    body = "m[0] = i;"
    used = [json.loads(loop(lab, body, count, "--json", "--dry-run",
                            members="state Map<int, int> m;").text)["gas_used"]
            for count in (1000, 2000)]
    return loop(lab, body, amount * 1000 // (used[1] - used[0]))


@case("Contracts", "Gas of", 1)
def most_gas(lab, amount):
    draft = {"gas": {"call": amount, "round": amount}}
    return lab.run("rules", "run", "examples/agent-quotas.kappa", "tool=search", "caller=a",
                   "--genesis", lab.write("draft.json", json.dumps(draft)))


@case("Contracts", "Cycles", slack=100)
def cycles(lab, count):
    # A turn of this loop is an addition and a branch.
    return call(lab, "kotoage fn f(n: int) { for i in range(n) {} }", count // 2)


@case("Contracts", "A `Name`")
def name_value(lab, size):
    return call(lab, "kotoage fn f(b: Blob) { info(tlv_len(name(b))); }", "x" * size)


@case("Contracts", "A `Json`", far=(65_000,))
def json_size(lab, size):
    return call(lab, "kotoage fn f(b: Blob) { info(tlv_len(json(b))); }", f'"{"x" * (size - 2)}"')


@case("Contracts", "A `Json`", 1, far=(29_000,))
def json_depth(lab, depth):
    return call(lab, "kotoage fn f(b: Blob) { info(tlv_len(json(b))); }", "[" * depth + "]" * depth)


@case("Contracts", "A value or")
def value(lab, size):
    # Each sealing adds a tag of 16 bytes.
    turns = (size - 65_000) // 16
    return call(lab, """kotoage fn f(b: Blob, n: int) {
        for i in range(n) { b = sm4_gcm_seal(blob("0123456789abcdef"), blob("0123456789ab"),
                                             blob(""), b); } }""", "x" * (size - 16 * turns), turns)


@case("Contracts", "A value or", slack=1000, far=(6_000_000,))
def result(lab, size):
    return call(lab, f"kotoage fn f(s: string) -> ({repeated('string', 100, ',')}) "
                     f"{{ return ({repeated('s', 100, ',')}); }}", "x" * (size // 100))


@case("Contracts", "All values", slack=200_000)
def held_values(lab, size):
    return loop(lab, "b = blob(norito_bytes(b));", size // 40_000,
                before=f'let b = blob("{"x" * 20_000}");')


@case("Contracts", "The heap", slack=4096)
def heap(lab, size):
    return loop(lab, "let m = Map::new(); keep(m, i);", size // 16,
                members="fn keep(m: Map<int, int>, i: int) { m[i] = i; }")


@case("Contracts", "A call's events", slack=1100)
def events(lab, size):
    return loop(lab, f'info("{"x" * 997}");', size // 1000)


@case("Contracts", "A call's changes", slack=1000)
def changes(lab, size):
    body = f'set_account_detail(authority(), name!("{"x" * 300}"), json!{{}});'
    change, = json.loads(loop(lab, body, 1, "--json").text)["changes"]
    return loop(lab, body, size // len(cbor2.dumps(change)))


@case("Contracts", "A map's key", slack=16, far=(60_000,))
def map_key(lab, size):
    return call(lab, "state Map<Json, int> m; kotoage fn f(key: Json) { m[key] = 1; }",
                f'"{"x" * (size - 2)}"')


@case("Contracts", "Nested loops", far=(100_000,))
def open_loops(lab, depth):
    return call(lab, """state Map<int, int> m; hajimari() { m[0] = 1; }
        kotoage fn f(n: int) { if n > 0 { for k in m.take(1) { f(n - 1); } } }""", depth)


@case("Contracts", "A value of a schema", far=(100_000,))
def schema_size(lab, size):
    def encode(padding):
        keys = [""] * 1000 + ["x" * padding]
        return lab.run("koto", "encode", "TouchManifest", json.dumps({"read": keys}))

    frame_bytes = 40
    bare = len(encode(0).text.strip().removeprefix("0x")) // 2 - frame_bytes
    return encode(min(size - bare, 55_000))


elsewhere("Contracts", "A value of a schema",
          "engine/ivm/schema/schema_test.cpp::LimitSizeAndDepth", positions=[1])


@case("Contracts", "Triggers that a call")
def executions(lab, count):
    return loop(lab, 'execute_instruction(encode_schema(name!("InstructionBox"), '
                     'json!{ ExecuteTrigger: { trigger: "bell", args: {} } }));', count,
                members="kotoage fn ring() {} "
                        "register_trigger bell { call ring; on execute trigger bell; }")


CREATOR = MANY_CYCLES + """ kotoage fn ring() {}
    kotoage fn f(first: int, end: int, metadata: Json) {
      let terms = json!{ entrypoint: "ring", filter: "pipeline merge" };
      terms = terms.json_set(name!("metadata"), metadata);
      for i in range(first, end) {
        create_trigger(terms.json_set(name!("name"), path_map_key(name!("t"), i)));
      }
    }"""


@case("Contracts", "Triggers that a contract")
def created_triggers(lab, count):
    lab.use_own_daemon(draft=DRAFT)
    while lab.made < count:
        end = min(lab.made + 2500, count)  # What the list of a call's changes holds.
        outcome = call(lab, CREATOR, lab.made, end, "{}")
        if not outcome.accepted:
            break
        lab.made = end
    return outcome


@case("Contracts", "Triggers that a contract", 1, slack=128, far=(59_000,))
def created_trigger_size(lab, size):
    return call(lab, CREATOR, size, size + 1, json.dumps({"a": "x" * size}))


@case("Contracts", "`set_execution_depth`", far=(2 ** 62,))
def execution_depth(lab, depth):
    return call(lab, "kotoage fn f(n: int) { set_execution_depth(n); }", depth)


@case("Contracts", "Events of a kind", far=(8000,), says="some were missed")
def waiting_events(lab, count):
    lab.use_own_daemon(draft=DRAFT)
    name = f"c{count}"
    lab.must("contract", "deploy", name, lab.write("a.ko", f"""seiyaku A {{ {MANY_CYCLES}
        kotoage fn hear() {{ info(json_get_int(trigger_event(), name!("missed"))); }}
        kotoage fn f(n: int) {{
          create_trigger(json!{{ name: "t", entrypoint: "hear", filter: "data any", repeats: 1 }});
          for i in range(1, n) {{ set_execution_depth(1); }}
        }} }}"""))
    index = json.loads(lab.must("contract", "call", name, "f", count, "--json"))["index"]
    firing = json_lines(lab.must("ledger", "--json", "--from", index + 1))[0]
    missed, = firing["events"]
    assert int(missed) == max(0, count - lab.limit)
    return Outcome(int(missed) == 0, "some were missed")


@case("Contracts", "An AXT", far=(1000,), each=["dataspaces", "keys"])
def axt(lab, count, things):
    policy = {"asset": "gold#market", "manifest_root": "07" * 32}
    lab.use_own_daemon(draft=DRAFT | {"contracts": {
        "assets": {"gold#market": {"owner": "operator", "decimals": 0}},
        "dataspaces": {str(number): policy for number in range(lab.limit)}}})
    descriptor = ({"dsids": list(range(count))} if things == "dataspaces" else
                  {"dsids": [1], "touches": [{"dsid": 1, "read": list(map(str, range(count)))}]})
    _, text = call(lab, """kotoage fn f(descriptor: Json) {
        axt_begin(axt_descriptor(encode_schema(name!("AxtDescriptor"), descriptor)));
        assert(false, "it has begun"); }""", json.dumps(descriptor))
    return Outcome("it has begun" in text, text)


@case("Contracts", "Items of", far=(600,), next_fault="item 0: the key")
def vrf_batch(lab, count):
    items = [{"variant": 1, "key": "", "proof": "", "input": ""}] * count
    return call(lab, """kotoage fn f(request: Json) {
        vrf_verify_batch(encode_schema(name!("VrfVerifyBatchRequest"), request)); }""",
                json.dumps({"items": items}))
