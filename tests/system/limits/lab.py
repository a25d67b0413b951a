"""What a case has to work with: the programs under their caps, and files of any size."""

import collections
import functools
import json
import subprocess
from pathlib import Path

import grpc

from limits.table import ENDLESS
from memory_cap import CLIENT_CAP_MIB, DAEMON_CAP_MIB, capped
from programs import BIN, PATIENCE_S, Daemon, wait_for
from web import fetch

Outcome = collections.namedtuple("Outcome", "accepted text")

ADMIT_ALL = "rule All { guard: true effects: admit }\n"
DEV = ("--dev", "--listen", "127.0.0.1:0")
PIECE_BYTES = 1 << 20


def repeated(text, count, separator=" "):
    """Each `#` becomes the number of its repeat."""
    if "#" not in text:
        return separator.join([text] * count)
    return separator.join(text.replace("#", str(i)) for i in range(count))


def start_open_daemon(folder, *flags, draft=None, rules=ADMIT_ALL):
    folder.mkdir()
    (folder / "rules.kappa").write_text(rules)
    (folder / "draft.json").write_text(json.dumps(draft or {}))
    daemon = Daemon((*DEV, "--rules", "rules.kappa", "--genesis", "draft.json", *flags),
                    folder / "log", cap_mib=DAEMON_CAP_MIB, cwd=folder)
    daemon.wait_until_listening()
    daemon.key = folder / "arbiter-data" / "arbiter.key"
    daemon.genesis = folder / "arbiter-data" / "genesis.json"
    return daemon


class Lab:
    def __init__(self, api, shared_daemon, limit):
        self.api, self.pb, self.limit = api, api.messages, limit
        self.shared_daemon = shared_daemon
        self.used = None
        self.is_own = False
        # For a case that builds on its earlier attempts.
        self.made = 0
        self.held = []
        self.contract = None

    @property
    def daemon(self):
        """The one that the cases share, unless this has asked for its own."""
        self.used = self.used or self.shared_daemon()
        return self.used

    def use_own_daemon(self, *flags, **options):
        if not self.is_own:
            self.used = start_open_daemon(Path("own").absolute(), *flags, **options)
            self.is_own = True

    def close(self):
        if self.is_own:
            self.used.kill()
        for held in self.held:
            held.cancel() if isinstance(held, grpc.Call) else held.close()

    @functools.cached_property
    def stub(self):
        return self.api.connect(self.daemon)

    @staticmethod
    def write(name, content):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def padded(self, name, text, size, before=""):
        """A file with the text, padded to `size` bytes. One that is far too large is sparse."""
        Path(name).unlink(missing_ok=True)
        if size == ENDLESS:
            Path(name).symlink_to("/dev/zero")
            return name
        with open(name, "wb") as file:
            end = file.write(before.encode()) + size
            file.write(text.encode())
            if size > max(self.limit, 32 << 20):
                file.truncate(end)
            else:
                while (left := end - file.tell()) > 0:
                    file.write(b" " * min(left, PIECE_BYTES))
        return name

    @staticmethod
    def run(*arguments, cap_mib=CLIENT_CAP_MIB):
        done = subprocess.run(capped([BIN / "arbiter", *map(str, arguments)], cap_mib), input="",
                              capture_output=True, text=True, timeout=PATIENCE_S)
        assert done.returncode in (0, 1, 2, 3), f"{done.returncode}: {done.stderr[-1000:]}"
        return Outcome(done.returncode == 0, done.stdout + done.stderr)

    def ask(self, *arguments):
        """Runs `arbiter` against the daemon."""
        return self.run(*arguments, "--addr", self.daemon.address)

    def must(self, *arguments):
        """The same for a step that prepares an attempt. Gives what it printed."""
        outcome = self.ask(*arguments)
        assert outcome.accepted, outcome.text
        return outcome.text

    @staticmethod
    def start(*flags):
        """Whether `arbiterd` starts."""
        daemon = Daemon(flags, Path("start.log"), cap_mib=DAEMON_CAP_MIB)
        try:
            wait_for(lambda: daemon.process.poll() is not None or "listening on" in daemon.log())
            assert daemon.process.poll() in (None, 2), daemon.log()[-1000:]
            return Outcome(daemon.process.poll() is None, daemon.log())
        finally:
            daemon.kill()

    def call(self, method, message, **options):
        try:
            reply = getattr(self.stub, method)(message, timeout=PATIENCE_S, **options)
        except grpc.RpcError as error:
            return Outcome(False, error.details())
        outcome = getattr(reply, "outcome", None)
        return Outcome(outcome.admitted, outcome.detail) if outcome else Outcome(True, "")

    def stream(self, message):
        """Whether each request of one message of `AdmitStream` is admitted."""
        try:
            reply, = self.stub.AdmitStream(iter([message]), timeout=PATIENCE_S)
        except grpc.RpcError as error:
            return Outcome(False, error.details())
        for result in reply.results:
            if not result.decision.outcome.admitted:
                return Outcome(False, result.refusal.message or result.decision.outcome.detail)
        return Outcome(len(reply.results) > 0, "")

    def fetch(self, path, body=None, **options):
        reply = fetch(self.daemon.http, path, body, status=None, **options)
        return Outcome(reply.status == 200, reply.body.decode())
