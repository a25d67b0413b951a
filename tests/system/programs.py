"""The two programs, as tests run them."""

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

from memory_cap import SANITIZED, capped

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("ARBITERD_BIN", ROOT / "build" / "bin"))
SHARED = Path(os.environ.get("ARBITERD_SHARED", ROOT.parent / "shared"))
PATIENCE_S = 360 if SANITIZED else 120


def shared(relative):
    """A path in the public test data. Skips the test when it is absent."""
    if not (SHARED / relative).exists():
        pytest.skip(f"the public test data {relative} is absent")
    return SHARED / relative


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.005)
    return found


def run(program, *arguments, status=0, stdin=None, cap_mib=None):
    done = subprocess.run(capped([BIN / program, *map(str, arguments)], cap_mib), input=stdin or "",
                          capture_output=True, text=True, timeout=PATIENCE_S)
    assert done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def run_arbiter(*arguments, **options):
    return run("arbiter", *arguments, **options)


def json_lines(text):
    return [json.loads(line) for line in text.split("\n") if line]


class Daemon:
    def __init__(self, flags, log_path, cap_mib=None, **popen_options):
        self.log_path = log_path
        self.address = None
        with open(log_path, "w") as log:
            self.process = subprocess.Popen(capped([BIN / "arbiterd", *map(str, flags)], cap_mib),
                                            stdout=log, stderr=log, **popen_options)

    def log(self):
        return self.log_path.read_text()

    def wait_until_listening(self):
        def listening():
            assert self.process.poll() is None, self.log()
            return re.search(r'listening on ([^\s"]+)["\n]', self.log())

        self.address = wait_for(listening)[1]

    @property
    def http(self):
        """The URL of its HTTP server."""
        return re.findall(r"HTTP on (https?://[^\s\"]+)", self.log())[-1]

    def run(self, *arguments, **options):
        """Runs `arbiter` against this daemon."""
        return run_arbiter(*arguments[:1], "--addr", self.address, *arguments[1:], **options)

    def json(self, *arguments, **options):
        """The same with --json, as a list of the objects printed."""
        return json_lines(self.run(*arguments[:1], "--json", *arguments[1:], **options).stdout)

    def stop(self):
        """Sends SIGTERM, and gives the exit status."""
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(PATIENCE_S)

    def kill(self):
        self.process.kill()
        self.process.wait()
