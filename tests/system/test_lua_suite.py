"""Lua's own test suite in the `script` profile, less what rests on a stated difference.

The suite is not part of the project. It is `testes/` of lua/lua at the tag v5.4.4, and is read from
$ARBITERD_LUA_TESTS or the public test data. Run with `-s` to see each file's counts.
"""

import hashlib
import os
import re
import subprocess
import tomllib
from pathlib import Path

import pytest

from programs import BIN, PATIENCE_S, SHARED

HERE = Path(__file__).parent / "lua_suite"
SUITE = Path(os.environ.get("ARBITERD_LUA_TESTS", SHARED / "vectors/lua-5.4.4/testes")).resolve()
FILES = tomllib.loads((HERE / "files.toml").read_text())
TESTED = [name for name in FILES if "assertions" in FILES[name]]
DIFFERENCES = {"debug", "io", "os", "finalizers", "weak_tables", "binary_chunks",
               "message_positions", "float_digits", "addresses"}


def pinned_source(name):
    if not SUITE.is_dir():
        pytest.skip(f"Lua's test suite is absent from {SUITE}: set ARBITERD_LUA_TESTS")
    source = (SUITE / f"{name}.lua").read_bytes()
    assert hashlib.sha256(source).hexdigest() == FILES[name]["sha256"], f"{name}.lua is not 5.4.4's"
    return source


def leave_out(lines, places):
    """Empties those places, and counts them. A line is a list of bytes, with None for one cut."""
    whole, cut = 0, set()
    for place in places.split():
        line, _, span = place.rpartition(":")
        ends = [int(end) for end in span.split("-")]
        first, last = ends[0], ends[-1]
        if line:
            lines[int(line) - 1][first - 1:last] = [None] * (last - first + 1)
            cut.add(line)
        else:
            lines[first - 1:last] = [[]] * (last - first + 1)
            whole += last - first + 1
    return f"{whole + len(cut)} lines" + (f" ({len(cut)} only in part)" if cut else "")


def program_of(lines):
    kept = b"\n".join(bytes(byte for byte in line if byte is not None) for line in lines)
    return b"".join([
        b"local function suite(...) ", kept, b"\nend\n",
        b"local function bwcoercion(...) local _ENV = _ENV ", pinned_source("bwcoercion"),
        b"\nend\n", (HERE / "prelude.lua").read_bytes()])


def test_only_stated_differences_are_left_out():
    for entry in FILES.values():
        assert set(entry.get("left_out", {})) <= DIFFERENCES


@pytest.mark.parametrize("name", TESTED)
def test_file_passes(name, record_property):
    lines = [list(line) for line in pinned_source(name).split(b"\n")]
    left_out = [f"{leave_out(lines, places)} for {reason}"
                for reason, places in FILES[name].get("left_out", {}).items()]
    Path(f"{name}.lua").write_bytes(program_of(lines))

    done = subprocess.run([BIN / "arbiter", "lua", "run", "--profile", "script", f"{name}.lua"],
                          capture_output=True, errors="replace", timeout=PATIENCE_S)
    assert done.returncode == 0, done.stdout[-500:] + done.stderr[-2000:]
    count = int(re.search(r"assertions: (\d+)\n\Z", done.stdout)[1])
    report = f"{count} assertions; left out: {', '.join(left_out) or 'nothing'}"
    record_property("lua_suite", report)
    print(f"\n{name}.lua: {report}")
    assert count >= FILES[name]["assertions"]
