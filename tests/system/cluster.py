"""Networks of real arbiters around a real etcd, in the current folder."""

import json
import os
import random
import re
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path

from programs import BIN, PATIENCE_S, Daemon, json_lines, run_arbiter
from sanitizers import stop_for_leaks

RULES = """
rule Book { guard: tool == "book" and state.get("seats") < 10 effects: state.add("seats", by=1) }
rule Add { guard: tool == "add" effects: state.add("sum", by=n) }
rule Take { guard: tool == "take" and state.get("sum") >= n effects: state.add("sum", by=0 - n) }
rule Swap { guard: tool == "swap" and state.get("cell") == old
            effects: state.set("cell", value=new) }
"""
ROOTS = ("round_id", "certified_round_id", "entries", "merkle_root", "state_root")


def eventually(observe, is_right=bool):
    """Gives the first observation that is right, or fails with the last."""
    deadline = time.monotonic() + PATIENCE_S
    while not is_right(seen := observe()):
        assert time.monotonic() < deadline, f"it did not happen in time; last seen: {seen}"
        time.sleep(0.05)
    return seen


def save_lines(path, lines):
    Path(path).write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


def etcd_environment():
    """Without what would turn etcd or etcdctl towards another server."""
    return {name: value for name, value in os.environ.items()
            if not name.startswith("ETCD") and not name.lower().endswith("_proxy")}


class Ports:
    """Loopback ports that stay ours while their servers are down."""

    def __init__(self):
        self.held = []

    def take(self, offsets=(0,)):
        """Gives a port, and holds those at these offsets from it."""
        while True:
            base = random.SystemRandom().randrange(12000, 30000)
            sockets = [socket.socket() for _ in offsets]
            self.held += sockets
            try:
                for holder, offset in zip(sockets, offsets):
                    holder.bind(("127.0.0.1", base + offset))
                    # Only now, so that our server may bind it and no other test's probe can.
                    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                return base
            except OSError:
                continue

    def take_for_arbiters(self, count=1):
        """A `--base-port`, with the ports for HTTP."""
        return self.take([*range(count), *range(100, 100 + count)])

    def release(self):
        for holder in self.held:
            holder.close()


class Server(Daemon):
    """A process that comes and goes at one address. `launcher` goes before its command."""

    def __init__(self, name, address, launcher=()):
        self.name = name
        self.address = address
        self.launcher = launcher
        self.log_path = Path(f"{name}.log").absolute()
        self.process = None
        self.log_start = 0

    def spawn(self, *command, **options):
        assert self.process is None, f"{self.name} is running"
        with open(self.log_path, "a") as log:
            self.log_start = log.tell()
            self.process = subprocess.Popen([*self.launcher, *map(str, command)], stdout=log,
                                            stderr=log, stdin=subprocess.DEVNULL, **options)

    def log(self):
        """Since the last start."""
        return self.log_path.read_bytes()[self.log_start:].decode(errors="replace")

    def check_alive(self):
        assert self.process.poll() is None, f"{self.name} has ended:\n{self.log()[-2000:]}"

    def wait_for_log(self, text):
        eventually(lambda: self.check_alive() or self.log(), lambda log: text in log)

    def pause(self):
        self.process.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.process.pid, os.WSTOPPED)

    def resume(self):
        self.process.send_signal(signal.SIGCONT)

    def kill(self):
        self.check_alive()
        super().kill()
        self.process = None


class Etcd(Server):
    def __init__(self, name, host, port, launcher=()):
        super().__init__(name, f"{host}:{port}", launcher)
        self.peer_url = f"http://{host}:{port + 1}"
        self.data = Path(name).absolute()
        self.members = [self]
        self.scheme = "http"
        self.flags = []

    def launch(self):
        url = f"{self.scheme}://{self.address}"
        self.spawn("etcd", "--name", self.name, "--data-dir", self.data,
                   "--listen-client-urls", url, "--advertise-client-urls", url,
                   "--listen-peer-urls", self.peer_url,
                   "--initial-advertise-peer-urls", self.peer_url,
                   "--initial-cluster", ",".join(f"{m.name}={m.peer_url}" for m in self.members),
                   "--heartbeat-interval", 50, "--election-timeout", 500, "--pre-vote", *self.flags,
                   env=etcd_environment())

    def wait_until_ready(self):
        self.wait_for_log("ready to serve client requests")

    def start(self):
        self.launch()
        self.wait_until_ready()

    def replace(self, backup=None):
        """Starts again from a backup, or empty."""
        self.kill()
        shutil.rmtree(self.data)
        if backup:
            shutil.copytree(backup, self.data)
        self.start()

    def back_up(self, folder):
        self.kill()
        shutil.copytree(self.data, folder)
        self.start()
        return folder

    def control(self, *arguments, stdin=b""):
        return subprocess.run(
            ["etcdctl", "--endpoints", self.address, "--dial-timeout=60s", "--command-timeout=60s",
             *arguments], input=stdin, capture_output=True, env=etcd_environment(),
            timeout=PATIENCE_S)

    def ask(self, *arguments, **options):
        done = self.control("--write-out=json", *arguments, **options)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def count(self, prefix):
        return self.ask("get", "--prefix", "--keys-only", prefix).get("count", 0)

    def is_leader(self):
        status = self.ask("endpoint", "status")[0]["Status"]
        return status.get("leader") == status["header"]["member_id"]


class Node(Server):
    """An arbiter or an observer. `client_flags` are what `arbiter` needs to reach it."""

    def __init__(self, folder, address):
        super().__init__(str(folder).replace("/", "-"), address)
        self.folder = Path(folder)
        self.config = self.folder / "config.toml"
        self.key = self.folder / "arbiter.key"
        self.data = self.folder / "data"
        self.client_flags = ()

    @property
    def public_key(self):
        return json.loads(self.key.read_text())["public_key"]

    def configure(self, genesis, peers, etcd=(), prefix="/arbiterd/", **more):
        """Replaces the configuration."""
        settings = {"genesis": str(Path(genesis).absolute()), "key": self.key.name,
                    "data": os.path.relpath(self.data, self.folder), "listen": self.address,
                    "peers": [peer.address for peer in peers], **more}
        if etcd:
            settings |= {"etcd.endpoints": [member.address for member in etcd],
                         "etcd.prefix": prefix}
        self.config.write_text("".join(f"{k} = {json.dumps(v)}\n" for k, v in settings.items()))

    def launch(self, *flags):
        if "--dev" not in flags:
            flags = ("--config", self.config, *flags)
        self.spawn(BIN / "arbiterd", *flags)

    def start(self, *flags):
        self.launch(*flags)
        self.wait_for_log("listening on")

    def stop(self):
        """Sends SIGTERM, and checks that the end is clean."""
        status, self.process = super().stop(), None
        assert status == 0 and "stopped at round" in self.log(), (status, self.log()[-500:])

    def restart(self, *flags):
        self.stop()
        self.start(*flags)

    def run(self, *arguments, **options):
        return super().run(*arguments, *self.client_flags, **options)

    def status(self):
        self.check_alive()
        return self.json("status")[0]

    def wait_until(self, **expected):
        return eventually(self.status, lambda status: expected.items() <= status.items())

    def value(self, expression):
        return self.json("query", expression)[0]["value"]

    def peak_memory_mib(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s+(\d+) kB", status)[1]) // 1024


def start_all(nodes):
    for node in nodes:
        node.launch()
    for node in nodes:
        node.wait_for_log("listening on")


def stop_all(nodes):
    for node in nodes:
        node.stop()


def wait_until_voting(nodes):
    """Until each votes, follows the log and hears all the others."""
    for node in nodes:
        others = {other.public_key for other in nodes if other is not node}
        eventually(node.status, lambda status: (
            (status["role"], status["log"]) == ("voting", "following")
            and others <= {peer["public_key"] for peer in status["peers"] if peer["connected"]}))


def wait_until_level(nodes):
    """Until all have certified the same latest round. Gives its roots."""
    def roots():
        return [{name: status[name] for name in ROOTS} for status in map(Node.status, nodes)]

    return eventually(roots, lambda seen: (
        all(one == seen[0] for one in seen)
        and seen[0]["round_id"] == seen[0]["certified_round_id"]))[0]


class Network:
    """One genesis, the key of its caller, and its arbiters."""

    def __init__(self, folder, nodes, etcd, prefix="/arbiterd/"):
        self.genesis = Path(folder, "genesis.json")
        self.caller_key = Path(folder, "caller.key")
        self.nodes = nodes
        self.etcd = etcd
        self.prefix = prefix

    @property
    def fork_id(self):
        return json.loads(run_arbiter("genesis", "show", "--json", self.genesis).stdout)["fork_id"]

    def start(self):
        start_all(self.nodes)
        wait_until_voting(self.nodes)
        return self

    def configure(self, node, **more):
        node.configure(self.genesis, self.nodes, self.etcd.members, self.prefix, **more)

    def admit(self, node, *arguments, **options):
        """`arbiter admit`, signed."""
        return node.run("admit", "--json", "--key", self.caller_key, *arguments, **options)

    def add(self, node, n, *flags):
        """Adds to the sum. Gives the decision with its receipt."""
        return json.loads(self.admit(node, "--receipts", *flags, "tool=add", f"n={n}").stdout)

    def add_through_each(self, nodes=None):
        return [self.add(node, 1) for node in nodes or self.nodes]

    def verify(self, lines, *flags, **options):
        return run_arbiter("verify", "--genesis", self.genesis, *flags,
                           save_lines("receipts.jsonl", lines), **options)

    def audit(self, node):
        """Audits an export of an idle network, which must come to that node's roots."""
        node.run("export", "-o", "export.jsonl")
        [report] = json_lines(
            run_arbiter("audit", "--json", "--genesis", self.genesis, "export.jsonl").stdout)
        status = node.status()
        for name in "entries", "merkle_root", "state_root":
            assert report[name] == status[name], (report, status)
        return report

    def wait_until_trimmed(self):
        eventually(lambda: self.etcd.count(self.prefix + "record/"), lambda count: count == 0)


class Site:
    """Owns the ports and the processes of one test."""

    def __init__(self):
        self.ports = Ports()
        self.servers = []
        self.rules = Path("rules.kappa")
        self.rules.write_text(RULES)

    def own(self, server):
        self.servers.append(server)
        return server

    def start_etcd(self, name="etcd"):
        etcd = self.own(Etcd(name, "127.0.0.1", self.ports.take(range(2))))
        etcd.start()
        return etcd

    def node(self, folder):
        return self.own(Node(folder, f"127.0.0.1:{self.ports.take()}"))

    def node_with_new_key(self, folder):
        node = self.node(folder)
        node.folder.mkdir()
        run_arbiter("keygen", "--arbiter", "--out", node.key)
        return node

    def init(self, folder="net", arbiters=4, etcd=None, **draft):
        """`arbiter init`, with this draft genesis. No arbiter is started."""
        etcd = etcd or self.start_etcd()
        port = self.ports.take_for_arbiters(arbiters)
        run_arbiter("init", "--dir", folder, "--rules", self.rules, "--arbiters", arbiters,
                    "--etcd", ",".join(member.address for member in etcd.members),
                    "--base-port", port, "--genesis", save_lines("draft.json", [draft]))
        nodes = [self.own(Node(f"{folder}/node{i}", f"127.0.0.1:{port + i}"))
                 for i in range(arbiters)]
        prefix = re.search(r'^prefix = "(.*)"$', nodes[0].config.read_text(), re.M)[1]
        return Network(folder, nodes, etcd, prefix)

    def close(self):
        """Kills what runs, and fails if something has ended by itself."""
        running = [server for server in self.servers if server.process]
        ended = [server.name for server in running if server.process.poll() is not None]
        try:
            stop_for_leaks([server.process for server in running if isinstance(server, Node)])
        finally:
            for server in running:
                server.process.kill()
                server.process.wait()
        self.ports.release()
        for server in self.servers:
            if isinstance(server, Node) and server.log_path.exists():
                print(f"--- {server.name}", *server.log().splitlines()[-6:], sep="\n")
        assert not ended, f"these ended by themselves: {ended}"
