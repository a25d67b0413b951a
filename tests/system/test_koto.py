"""`arbiter koto compile`, `lint` and `disasm`, and the programs koto_compile and koto_lint."""

import hashlib
import json
from pathlib import Path

import pytest

from programs import json_lines, run, run_arbiter

TILL = """seiyaku Till {
  state int total;
  kotoage fn add(n: int) -> int { total += n; return total; }
}
"""
IDLE = 'kotoba { "unused-parameter": { ja: "未使用" } }\nfn main(idle: int) {}\n'
WRONG = "fn main() {\n  info(nobody);\n}\n"


@pytest.fixture(autouse=True)
def sources(workplace, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    for name, text in ("till.ko", TILL), ("idle.ko", IDLE), ("wrong.ko", WRONG):
        Path(name).write_text(text, encoding="utf-8")


def iroha_hash(data):
    digest = bytearray(hashlib.blake2b(data, digest_size=32).digest())
    digest[-1] |= 1
    return digest.hex()


def test_compile_writes_a_program_and_its_manifest():
    done = run_arbiter("koto", "compile", "till.ko", "-o", "a.to", "--manifest", "a.json", "--json")
    manifest = json.loads(Path("a.json").read_text())
    assert manifest["code_hash"] == iroha_hash(Path("a.to").read_bytes()[17:])
    assert manifest["code_hash"] == json.loads(done.stdout)["code_hash"]
    assert manifest["entrypoints"][0]["write_keys"] == ["state:total"]
    ran = run_arbiter("koto", "run", "a.to", "--entry", "add", 4, "--json")
    assert json.loads(ran.stdout)["result"] == 4


def test_koto_compile_takes_upstreams_flags():
    done = run("koto_compile", "till.ko", "--out", "a.to", "--abi", 1, "--vl", 8, "--max-cycles",
               2000, "--iter-cap", 2, "--force-zk", "--force-vector", "--lint", "--lint-format",
               "human", "--manifest-out", "-")
    header = b"IVM\0\1\0\3\x08" + (2000).to_bytes(8, "little") + b"\1"
    assert Path("a.to").read_bytes().startswith(header)
    assert json.loads(done.stdout)["meta"]["features"] == ["zk", "vector"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_how_a_source_is_saved_does_not_change_the_program(encoding):
    Path("saved.ko").write_bytes(TILL.replace("\n", "\r\n").encode(encoding))
    for name in "till.ko", "saved.ko":
        run("koto_compile", name)
    assert Path("saved.to").read_bytes() == Path("till.to").read_bytes()


def test_an_error_names_its_place_and_leaves_no_file():
    done = run("koto_compile", "wrong.ko", "--json", status=2)
    assert done.stderr.startswith("wrong.ko:2:8: error[E_UNRESOLVED_NAME]: unknown name `nobody`")
    [found] = json.loads(done.stdout)["diagnostics"]
    assert (found["code"], found["line"], found["column"]) == ("E_UNRESOLVED_NAME", 2, 8)
    assert not Path("wrong.to").exists()


def test_lints_can_be_denied_or_skipped():
    run("koto_compile", "idle.ko", "--deny-lint-warnings", status=2)
    assert not Path("idle.to").exists()
    assert "warning[unused-parameter]" in run("koto_compile", "idle.ko").stderr
    assert run("koto_compile", "idle.ko", "--no-lint").stderr == ""


def test_lint_exits_with_its_worst_finding():
    assert run("koto_lint", "till.ko").stdout == "till.ko: ok\n"
    run_arbiter("koto", "lint", "till.ko", "idle.ko", status=1)
    done = run("koto_lint", "--format=json", "wrong.ko", "absent.ko", "idle.ko", status=2)
    assert [line["file"] for line in json_lines(done.stdout)] == ["wrong.ko", "idle.ko"]
    assert "absent.ko" in done.stderr


def test_messages_follow_the_locale_or_the_flag(monkeypatch):
    assert "未使用" in run("koto_lint", "idle.ko", "--lang", "ja", status=1).stderr
    assert "未使用" not in run("koto_lint", "idle.ko", status=1).stderr
    monkeypatch.setenv("LC_ALL", "ja_JP.UTF-8")
    assert "未使用" in run("koto_lint", "idle.ko", status=1).stderr


def test_explain():
    assert ".take(n)" in run("koto_compile", "--explain", "E_UNBOUNDED_ITERATION").stdout
    assert "E0005" in run_arbiter("koto", "compile", "--explain", "E_NOPE", status=2).stderr


def test_disasm_lists_a_source_as_it_does_its_program():
    run("koto_compile", "till.ko")
    listing = run_arbiter("koto", "disasm", "till.to").stdout
    assert "STATE_SET" in listing
    assert listing == run_arbiter("koto", "disasm", "till.ko").stdout
    Path("cut.to").write_bytes(Path("till.to").read_bytes()[:40])
    assert "cut.to" in run_arbiter("koto", "disasm", "cut.to", status=2).stderr


@pytest.mark.parametrize("flags, message", [
    ([], "give a .ko file"),
    (["till.ko", "-o", "./till.ko"], "a file each"),
    (["till.ko", "--manifest", "till.to"], "a file each"),
    (["till.ko", "--manifest", "nowhere/a.json"], "nowhere"),
    (["till.ko", "--abi", 2], "--abi"),
    (["till.ko", "--vl", 65], "--vl"),
    (["till.ko", "--no-lint", "--deny-lint-warnings"], "--no-lint"),
])
def test_bad_usage_writes_nothing(flags, message):
    assert message in run("koto_compile", *flags, status=2).stderr
    assert Path("till.ko").read_text() == TILL
    assert not Path("till.to").exists()
