"""Hosts that can be cut off from each other: network namespaces on a bridge.

The bridge is in a namespace too, in which the test runs, so the machine's network is never touched.
"""

import os
import shutil
import subprocess
import sys

import pytest

from programs import ROOT

OUTER = "ARBITERD_TEST_OUTER_NAMESPACE"
# With a PID namespace as well, no process outlives the test.
UNSHARE = ("unshare", "--map-root-user", "--net", "--pid", "--kill-child", "--mount-proc")
SUBNET = "192.0.2"  # Reserved for documentation.
# These tools are in sbin, which an ordinary user's PATH lacks.
TOOL_PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin", "/sbin"])


def own_namespace():
    return os.readlink("/proc/self/ns/net")


def is_isolated():
    return os.environ.get(OUTER, own_namespace()) != own_namespace()


def tool(name, path=TOOL_PATH):
    return shutil.which(name, path=path) or pytest.skip(f"{name} is not installed")


def run_isolated(request, timeout_s):
    """Runs the calling test again in a namespace that has no interfaces, and checks it passes."""
    probe = (f"{tool('ip')} link add name b0 type bridge && {tool('nft')} add table ip t && "
             f"{tool('ip')} link add name v0 type veth peer name v1")
    tried = subprocess.run([*UNSHARE, "sh", "-c", probe], capture_output=True, text=True)
    if tried.returncode != 0:
        pytest.skip(f"network namespaces are not permitted here: {tried.stderr.strip()}")
    done = subprocess.run(
        [*UNSHARE, sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider",
         f"--basetemp={os.path.abspath('isolated')}",
         f"{request.node.path}::{request.node.name}"],
        cwd=ROOT, env={**os.environ, OUTER: own_namespace()}, capture_output=True, text=True,
        timeout=timeout_s)
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr


def configure(launcher, *lines):
    subprocess.run([*launcher, tool("ip"), "-batch", "-"], input="\n".join(lines), text=True,
                   check=True)


class Host:
    def __init__(self, number):
        self.ip = f"{SUBNET}.{number}"
        # The namespace lasts until this process sees the end of its input.
        self.holder = subprocess.Popen(["unshare", "--net", "sh", "-c", "echo && exec cat"],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self.holder.stdout.readline(), "no namespace was made"
        self.launcher = ("nsenter", f"--net=/proc/{self.holder.pid}/ns/net")
        configure((), f"link add port{number} type veth peer name eth0 netns {self.holder.pid}",
                  f"link set port{number} master bridge0 up")
        configure(self.launcher, "link set lo up", f"address add {self.ip}/24 dev eth0",
                  "link set eth0 up")

    def drop_packets_of(self, hosts):
        rules = "".join(f"ip saddr {host.ip} drop; " for host in hosts)
        subprocess.run(
            [*self.launcher, tool("nft"), "-f", "-"], text=True, check=True,
            input="flush ruleset\ntable ip cut { chain incoming { "
                  f"type filter hook input priority 0; {rules}}}; }}\n")


class Bridge:
    """The test itself reaches every host, whatever is cut."""

    def __init__(self):
        assert is_isolated() and os.getpid() == 1, "this is not a namespace of the test's own"
        self.hosts = []
        configure((), "link set lo up", "link add name bridge0 type bridge",
                  f"address add {SUBNET}.1/24 dev bridge0", "link set bridge0 up")

    def add_host(self):
        self.hosts.append(Host(len(self.hosts) + 2))
        return self.hosts[-1]

    def cut(self, some, others):
        """Loses all packets between the two groups, in silence."""
        for group, rest in (some, others), (others, some):
            for host in group:
                host.drop_packets_of(rest)

    def heal(self):
        for host in self.hosts:
            host.drop_packets_of([])
