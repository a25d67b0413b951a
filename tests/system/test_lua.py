"""`arbiter lua` and `arbiter fold run`."""

import hashlib
import json
import subprocess
from pathlib import Path

import cbor2
import pytest

from lua_programs import generate
from programs import BIN, ROOT, json_lines, shared

TOTALS = """-- What each user has received.
return {
  init = function() return { sum = 0, received = {} } end,
  step = function(state, entry)
    local user, rating = tostring(entry.event.ratee), entry.event.rating
    state.received[user] = (state.received[user] or 0) + rating
    state.sum = state.sum + rating
    return state
  end,
}
"""


def write(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def stock_output(*arguments):
    return subprocess.run(["lua5.4", *arguments], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("profile", ["fold", "script"])
def test_generated_programs_agree_with_stock_lua(arbiter, profile):
    write("generated.lua", generate(1, 400, profile == "fold"))
    ours = arbiter("lua", "run", "--profile", profile, "generated.lua").stdout.split("seed ")
    # Its collector would shrink the stack that the programs have made room in.
    stock = stock_output("-e", "collectgarbage('stop')", "generated.lua").split("seed ")
    assert len(ours) == len(stock) == 401
    for our_lines, stock_lines in zip(ours, stock):
        assert our_lines == stock_lines
    assert sum(lines.endswith("true\n") for lines in stock) > 380, "too many programs fail early"


@pytest.mark.parametrize("name", ["ledger", "sort", "strings", "trees"])
def test_workloads_print_what_stock_lua_does(arbiter, name):
    path = ROOT / "bench" / "lua" / f"{name}.lua"
    assert arbiter("lua", "run", path).stdout == stock_output(path)


def test_fold_root_is_the_hash_of_a_canonical_cbor_file(arbiter):
    printed = arbiter("lua", "compile", write("totals.lua", TOTALS), "-o", "totals.elc").stdout
    elc = Path("totals.elc").read_bytes()
    assert printed == f"sha256:{hashlib.sha256(elc).hexdigest()}\n"
    assert cbor2.dumps(cbor2.loads(elc), canonical=True) == elc
    assert "get " in arbiter("lua", "disasm", "totals.elc").stdout

    reworded = TOTALS.replace("user", "who").replace("\n", "\r\n\r\n").replace("-- What", "-- é")
    for saved in (reworded.encode("utf-8-sig"), reworded.encode("utf-16")):
        assert arbiter("lua", "compile", write("other.lua", saved), "-o", "x.elc").stdout == printed
    changed = write("other.lua", TOTALS.replace("or 0", "or 1"))
    assert arbiter("lua", "compile", changed, "-o", "x.elc").stdout != printed
    assert "replace the source" in arbiter("lua", "compile", changed, "-o", changed, status=2).stderr


def test_an_elc_file_runs_with_or_without_its_lines(arbiter):
    arbiter("lua", "compile", write("a.lua", "print(1 / 4)\nerror('boom')"), "-o", "a.elc")
    done = arbiter("lua", "run", "a.elc", status=1)
    assert (done.stdout, done.stderr.splitlines()[0]) == ("0.25\n", "error: boom")
    assert "a.lua:2: in main chunk" in done.stderr
    write("a.elc.map", b"stale")
    assert "at instruction" in arbiter("lua", "run", "a.elc", status=1).stderr
    assert "fold profile" in arbiter("lua", "run", "--profile", "script", "a.elc", status=2).stderr
    write("a.elc", Path("a.elc").read_bytes()[:-3])
    assert "a.elc: " in arbiter("lua", "run", "a.elc", status=2).stderr
    assert "stock Lua" in arbiter("lua", "run", write("b.luac", b"\x1bLuaT"), status=2).stderr


def test_lint_names_each_place(arbiter):
    source = write("bad.lua", "for k in pairs({}) do\n  print(os.time(), 1e3, rng(1))\nend\n")
    report = arbiter("lua", "lint", source, status=2).stderr
    for place in ("bad.lua:1:10: error", "bad.lua:2:9: error", "bad.lua:2:20: error", "1000",
                  "bad.lua:2:25: warning"):
        assert place in report
    assert "warning" in arbiter("lua", "lint", write("ok.lua", "return rng(1)")).stderr


def test_traces_keep_tabs_and_no_other_control(arbiter):
    loud = TOTALS.replace("local user", r"print('\27', entry.index) local user")
    done = arbiter("fold", "run", write("loud.lua", loud), "ratee=1", "rating=2")
    assert done.stderr.startswith("\\u001b\t0\n")
    printed = arbiter("lua", "run", "--json", write("a.lua", r"print('\xff', 'é')")).stdout
    assert json_lines(printed)[0] == {"print": "\\xff\té"}


def test_limits_stop_a_run(arbiter):
    spin = write("spin.lua", "print('a') while true do pcall(function() while true do end end) end")
    lines = json_lines(arbiter("lua", "run", "--json", "--fuel", 5000, spin, status=1).stdout)
    assert lines[0] == {"print": "a"}
    assert lines[1]["fuel_used"] == 5000 and "out of fuel" in lines[1]["error"]
    grow = write("grow.lua", "local t = {} while true do t[#t + 1] = {} end")
    done = arbiter("lua", "run", "--profile", "script", "--max-memory", 20, grow, status=1)
    assert "out of memory" in done.stderr
    with open("/dev/full", "w") as full:
        done = subprocess.run([BIN / "arbiter", "lua", "run", "--profile", "script",
                               write("loud.lua", "while true do print(1) end")],
                              stdout=full, stderr=subprocess.PIPE, text=True, timeout=60)
    assert done.returncode == 2 and "cannot write" in done.stderr


def test_a_script_drives_a_daemon(arbiter, start_daemon):
    daemon = start_daemon(rules="""rule Twice { guard: state.get("calls", caller) < 2
                                   effects: state.add("calls", caller, by=event.by) }""")
    script = write("drive.lua", """
        local request = { caller = ..., tool = "search", event = { by = 1 } }
        local started = sys.now()
        for answer in coroutine.wrap(function()
          for _ = 1, 3 do coroutine.yield(sys.admit(request)) end
        end) do print(answer.admitted, answer.index, answer.reason) end
        sys.wait(30)
        sys.flog("done\\27")
        print(sys.check(request).admitted, sys.query('state.get("calls", "bob")'))
        print(sys.now() - started >= 30, pcall(sys.admit, { colour = 1 }))""")
    command = ("lua", "run", "--profile", "script", script, "bob", "--addr", daemon.address)
    done = arbiter(*command)
    lines = done.stdout.splitlines()
    assert lines[:4] == ["true\t0\t", "true\t1\t", "false\t2\tno_rule_matched", "false\t2"]
    assert lines[4].startswith('true\tfalse\tsys.admit: unknown key "colour"')
    assert done.stderr.startswith("done") and "\x1b" not in done.stderr
    daemon.stop()
    arbiter(*command, status=3)


def test_fold_run_sums_the_real_ratings(arbiter):
    ratings = shared("vectors/bitcoin-otc/soc-sign-bitcoinotc.csv")
    done = arbiter("fold", "run", write("totals.lua", TOTALS), "--file", ratings)
    state = json.loads(done.stdout)
    assert state["sum"] == 36020
    assert max(state["received"].items(), key=lambda item: item[1]) == ("2642", 1041)
    canonical = json.dumps(state, sort_keys=True, separators=(",", ":"))
    assert done.stdout == canonical + "\n"
    root = subprocess.run(["b3sum", "--no-names"], input=canonical, capture_output=True, text=True)
    assert f"blake3:{root.stdout.strip()}," in done.stderr


def test_fold_run_stops_at_the_first_failure(arbiter):
    requests = write("few.csv", "ratee,rating\n1,5\n2,good\n3,1\n")
    done = arbiter("fold", "run", write("totals.lua", TOTALS), "--file", requests, status=1)
    assert done.stdout == ""
    assert "line 3: entry 1: attempt to" in done.stderr
    assert "totals.lua:6: in function 'step'" in done.stderr
