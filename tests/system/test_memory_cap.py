"""The cap that the tests of limits run under is real."""

import os
import re
from pathlib import Path

import pytest

from memory_cap import DAEMON_CAP_MIB, MIB_PER_FURTHER_CORE, SANITIZED

pytestmark = pytest.mark.skipif(SANITIZED, reason="a sanitized program takes no cap")


def test_a_program_cannot_allocate_past_the_cap(arbiter):
    mib = 100 + MIB_PER_FURTHER_CORE * max(0, os.cpu_count() - 2)
    Path("large.lua").write_text(
        f"local t = {{}} for i = 1, {mib} do t[i] = ('x'):rep(1 << 20) .. i end print(#t)")
    command = ("lua", "run", "large.lua", "--max-memory", 2 * mib)
    assert arbiter(*command).stdout == f"{mib}\n"
    assert "out of memory" in arbiter(*command, cap_mib=64, status=1).stderr


def test_the_daemon_itself_has_the_cap(start_daemon):
    daemon = start_daemon(cap_mib=DAEMON_CAP_MIB)
    process = Path("/proc", str(daemon.process.pid))
    assert (process / "comm").read_text() == "arbiterd\n"
    assert re.search(r"Max data size +\d+ +\d+ +bytes", (process / "limits").read_text())
    daemon.run("status")
