"""VRF proofs, curve opcodes and batches, from source to the ledger, against @noble/curves."""

import json
import struct
import subprocess
from pathlib import Path

import nacl.signing
import pytest

from programs import ROOT, json_lines, run_arbiter

DRAW = """
seiyaku Draw {
  state int tries;
  kotoage fn one(input: Blob, key: Blob, proof: Blob, variant: int) -> Blob {
    tries += 1;
    return vrf_verify(input, key, proof, variant);
  }
  kotoage fn all(batch: Blob) -> Blob { return vrf_verify_batch(batch); }
}
"""
OPCODES = {"VALCOM": 0x85, "ECADD": 0x86, "ECMUL_VAR": 0x87, "PAIRING": 0x8E}
ADD, SCALL, VRF_VERIFY, VRF_VERIFY_BATCH, ED25519_BATCH = 0x01, 0x60, 0x66, 0x67, 0x8F


@pytest.fixture(scope="module")
def noble():
    packages = ROOT / "build" / "peers"
    if not (packages / "node_modules/@noble/curves").exists():
        pytest.skip("@noble/curves is absent; ./dev test installs it")
    return json.loads(subprocess.check_output(
        ["node", ROOT / "bench/peers/curve_cases.js", packages]))


@pytest.fixture
def claims(noble):
    """A true claim of each variant."""
    return [case for case in noble["vrf"] if len(case["output"]) == 64][2:4]


@pytest.fixture(autouse=True)
def source(workplace):
    Path("draw.ko").write_text(DRAW)


def field(content):
    return struct.pack("<Q", len(content)) + content


def listed(items):
    return struct.pack("<Q", len(items)) + b"".join(map(field, items))


def frame(type_path, body):
    """A Norito frame, as an argument."""
    schema, crc = 0xCBF29CE484222325, 2**64 - 1
    for byte in type_path.encode():
        schema = (schema ^ byte) * 0x100000001B3 % 2**64
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (crc & 1) * 0xC96C5795D7870F42
    header = struct.pack("<4s2xQQxQQx", b"NRT0", schema, schema, len(body), crc ^ 2**64 - 1)
    return "0x" + (header + body).hex()


def request(claim, chain=""):
    parts = claim["key"], claim["proof"], chain, claim["input"]
    return field(bytes([claim["variant"]])) + b"".join(
        field(field(bytes.fromhex(part))) for part in parts)


def batch(requests):
    return frame("ivm::vrf::VrfVerifyBatchRequest", field(listed(requests)))


def arguments(claim):
    return [*("0x" + claim[part] for part in ("input", "key", "proof")), claim["variant"]]


def run_source(entry, *values, status=0):
    done = run_arbiter("koto", "run", "draw.ko", "--entry", entry, "--json", *values, status=status)
    return json.loads(done.stdout)


def run_words(instructions, *values, status=0):
    """Runs a program with no table, as Iroha's are. Text is passed as NoritoBytes."""
    header = b"IVM\0\1\0\0\0" + bytes(8) + b"\1"
    Path("words.to").write_bytes(header + b"".join(bytes(each[::-1]) for each in instructions))
    words = [json.dumps({"NoritoBytes": one} if isinstance(one, str) else one) for one in values]
    done = run_arbiter("koto", "run", "words.to", "--json", "--", *words, status=status)
    return json.loads(done.stdout)


def test_the_ledger_decides_proofs_as_noble_does_and_a_trap_changes_nothing(noble, start_daemon):
    daemon = start_daemon(rules="rule All { guard: true effects: admit }")
    at = "--addr", daemon.address
    run_arbiter("contract", "deploy", "draw", "draw.ko", "--caller", "alice", *at)
    calls = "".join(json.dumps({"caller": "alice", "tool": "contract.call", "event": {
        "contract": "draw", "entrypoint": "one", "args": arguments(case)}}) + "\n"
        for case in noble["vrf"])
    replies = json_lines(run_arbiter("admit", "--file", "-", "--json", *at, stdin=calls).stdout)
    meanings = {"malformed": ("E_NORITO_INVALID", None), "": ("", None)}
    expected = [meanings.get(case["output"], ("", "0x" + case["output"])) for case in noble["vrf"]]
    assert [(each["error"], each["result"]) for each in replies] == expected
    assert set(meanings.values()) < set(expected)
    tries = run_arbiter("contract", "state", "draw", "tries", "--caller", "alice", *at).stdout
    assert int(tries) == sum(not error for error, _ in expected)


def test_koto_run_verifies_and_names_what_is_malformed(claims):
    for claim in claims:
        assert run_source("one", *arguments(claim))["result"] == "0x" + claim["output"]
    infinity = {"key": "c0" + "00" * 47, "proof": "c0" + "00" * 95}
    for change, message in [
        ({"variant": 257}, "the variant is 257, not 1 or 2"),
        ({"variant": 2}, "the key: it has 48 bytes, not 96"),
        (infinity, "the key: it is infinity"),
        ({"proof": infinity["proof"]}, "the proof: it is infinity"),
    ]:
        report = run_source("one", *arguments(claims[0] | change), status=1)
        assert report["error"] == "E_NORITO_INVALID" and message in report["message"]


def test_a_batch_gives_every_output_or_none(claims):
    good = [request(claim) for claim in claims]
    outputs = [b"".join(field(bytes([byte])) for byte in bytes.fromhex(claim["output"]))
               for claim in claims]
    assert run_source("all", batch(good))["result"] == frame(
        "alloc::vec::Vec<[u8; 32]>", listed(outputs))
    elsewhere = batch([good[0], request(claims[1], chain="01")])
    assert run_source("all", elsewhere)["result"] is None
    for register, value in (11, 6), (12, 1):  # The status, and the item.
        program = [(SCALL, 0, 0, VRF_VERIFY_BATCH), (ADD, 10, register, 0)]
        assert run_words(program, elsewhere)["result"] == value
    for framed, message in [
        (batch([good[0], good[1][:-1]]), "item 1 is malformed"),
        (batch([good[0], request(claims[1] | {"proof": "00"})]), "item 1: the proof: it has 1"),
        (batch([b""] * 513), "at most 512 items"),
        (batch(good)[:-2], "the wrong size"),
    ]:
        assert message in run_source("all", framed, status=1)["message"]


def test_the_schemas_make_a_batch_and_read_its_outputs(claims):
    items = [{part: "0x" + claim[part] for part in ("input", "key", "proof")}
             | {"variant": claim["variant"]} for claim in claims]
    made = run_arbiter("koto", "encode", "VrfVerifyBatchRequest", json.dumps({"items": items}))
    assert made.stdout.strip() == batch([request(claim) for claim in claims])
    outputs = run_source("all", made.stdout.strip())["result"]
    assert json.loads(run_arbiter("koto", "decode", "VrfOutputs", outputs).stdout) == [
        "0x" + claim["output"] for claim in claims]


def test_only_a_program_with_no_table_and_no_key_may_pass_a_request(claims):
    framed = frame("ivm::vrf::VrfVerifyRequest", request(claims[0]))
    program = [(SCALL, 0, 0, VRF_VERIFY), (SCALL, 0, 0, 0x03), (ADD, 10, 11, 0)]  # Logs the output.
    report = run_words(program, framed)
    assert (report["result"], report["events"]) == (0, ["0x" + claims[0]["output"]])
    assert run_words(program, framed, *arguments(claims[1])[1:])["result"] == 6
    Path("draw.ko").write_text("""
        state Blob key;
        fn one(input: Blob) -> Blob { return vrf_verify(norito_bytes(input), key, input, 1); }""")
    assert "argument 2: the pointer is null" in run_source("one", framed, status=1)["message"]


def test_the_curves_opcodes_agree_with_noble(noble):
    assert {case["opcode"] for case in noble["opcodes"]} == set(OPCODES)
    for case in noble["opcodes"]:
        left, right, result = map(int, case["words"])
        assert run_words([(OPCODES[case["opcode"]], 10, 10, 11)], left, right)["result"] == result


def test_a_batch_of_signatures_gives_the_first_that_fails():
    signer = nacl.signing.SigningKey(bytes(32))

    def verify(*entries, status=0):
        items = [b"".join(field(field(part)) for part in (
            message, signer.sign(signed).signature[:size], bytes(signer.verify_key)))
            for message, signed, size in entries]
        framed = frame("ivm::signature::Ed25519BatchRequest",
                       field(bytes(32)) + field(listed(items)))
        # Prints the verdict, and gives the index.
        program = [(ED25519_BATCH, 10, 10, 11), (SCALL, 0, 0, 0x00), (ADD, 10, 11, 0)]
        report = run_words(program, framed, status=status)
        return report["message"] or (report["events"], report["result"])

    good = b"a", b"a", 64
    assert verify(good, good) == ([1], 0)
    assert verify(good, good, (b"a", b"b", 64), good) == ([0], 2)
    assert "item 1: the signature has 63 bytes" in verify(good, (b"a", b"a", 63), status=1)
    assert "the batch is empty" in verify(status=1)
