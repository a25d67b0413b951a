"""Runs what deploy/ describes with no container engine.

A container is this machine's programs in namespaces of its own: with its address and names, its
mounts, a read-only root and no capabilities. Only a test that `namespaces.run_isolated` runs may
use it.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from cluster import Server, etcd_environment
from namespaces import SUBNET, Bridge, tool
from programs import PATIENCE_S, ROOT
from sanitizers import REPORTS


class Image:
    """A stage of the Dockerfile: its entrypoint, and the scripts that it copies."""

    def __init__(self, stage):
        text = re.search(rf"^FROM \S+ AS {stage}\n(.*?)(?=^FROM |\Z)",
                         (ROOT / "deploy" / "Dockerfile").read_text(), re.M | re.S)[1]
        self.entrypoint = json.loads(re.search(r"^ENTRYPOINT (.*)", text, re.M)[1])
        self.scripts = Path("images", stage).absolute()
        self.scripts.mkdir(parents=True, exist_ok=True)
        for source in " ".join(re.findall(r"^COPY (.*) /usr/local/bin/$", text, re.M)).split():
            if not (self.scripts / Path(source).name).exists():
                shutil.copy(ROOT / source, self.scripts)


class Container(Server):
    """`mounts` are of a folder, its place in the container, and whether it is read-only there."""

    def __init__(self, name, host, image, mounts):
        steps = ["mount -nt tmpfs none /run", "mount -nt tmpfs none /var/lib"]
        for folder, place, is_read_only in mounts:
            assert place.startswith(("/run/", "/var/lib/")), "only those two are the container's"
            steps += [f"mkdir {place}", f"mount -n --bind {shlex.quote(str(folder))} {place}"]
            steps += [f"mount -no remount,bind,ro {place}"] if is_read_only else []
        if REPORTS in os.environ:
            steps += [f'mount -n --bind "${REPORTS}" "${REPORTS}"']
        steps += [f"mount -no remount,bind,ro {place}" for place in ("/", "/run", "/var/lib")]
        steps += ["cd /", 'exec setpriv --no-new-privs --bounding-set=-all "$@"']
        launcher = (*host.launcher, "unshare", "--mount", "sh", "-ec", "\n".join(steps), name)
        super().__init__(name, host.ip, launcher)
        self.image = image
        self.environment = etcd_environment() | {
            "PATH": f"{image.scripts}{os.pathsep}{os.environ['PATH']}"}

    def start(self, *arguments, command=None):
        self.spawn(*(command or self.image.entrypoint), *arguments, env=self.environment)

    def execute(self, *command):
        return subprocess.run([*self.launcher, *command], capture_output=True, text=True,
                              env=self.environment, timeout=PATIENCE_S)


class Engine:
    def __init__(self, site):
        self.site = site
        self.bridge = Bridge()
        self.records = []

    def create(self, name, aliases, stage, mounts):
        host = self.bridge.add_host()
        self.records.append(" ".join([host.ip, *aliases, name]) + "\n")
        return self.site.own(Container(name, host, Image(stage), mounts))

    def serve_names(self, resolver_options):
        """Starts a DNS server that knows the containers created so far, and no other name."""
        server = self.site.own(Server("dns", f"{SUBNET}.1"))
        Path("records").write_text("".join(self.records))
        Path("resolv.conf").write_text(f"nameserver {server.address}\n{resolver_options}\n")
        subprocess.run(["mount", "-n", "--bind", "resolv.conf", "/etc/resolv.conf"], check=True)
        server.spawn(tool("dnsmasq"), "--no-daemon", "--conf-file=/dev/null", "--log-facility=-",
                     "--no-resolv", "--no-hosts", "--address=/#/",
                     f"--addn-hosts={Path('records').absolute()}")
        server.wait_for_log("records - ")
