"""Fixtures that run the real programs, on loopback and in a temporary folder."""

import importlib
import os
import shutil
import subprocess
import sys
import types

import pytest

from cluster import Site
from programs import BIN, ROOT, Daemon, run_arbiter
from sanitizers import SANITIZER, Reports, stop_for_leaks


def fail_on(report):
    if report:
        pytest.fail(f"a sanitizer reports:\n{report}", pytrace=False)


@pytest.fixture(scope="session", autouse=True)
def sanitizer_reports(tmp_path_factory):
    """A report of any process fails the test during which it is made."""
    reports = Reports(tmp_path_factory.mktemp("reports"))
    if SANITIZER:
        os.environ.update(reports.environment())
    yield reports
    fail_on(reports.take())


@pytest.fixture(autouse=True)
def workplace(request, tmp_path, monkeypatch, sanitizer_reports):
    """Each test runs in its own folder, which has `examples/`, with the programs on PATH."""
    failures = request.session.testsfailed
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("ARBITER_ADDR", raising=False)
    yield tmp_path
    fail_on(sanitizer_reports.take())
    # Each data folder reserves room, which adds up to tens of gigabytes over a run.
    if request.session.testsfailed == failures:
        shutil.rmtree(tmp_path, ignore_errors=True)


@pytest.fixture
def arbiter():
    """`arbiter(*arguments, status=0, stdin=None)` runs the client and checks its exit status."""
    return run_arbiter


@pytest.fixture
def start_daemon(workplace):
    """`start_daemon(*flags, rules=SOURCE)` gives a running `arbiterd --dev` on a free port."""
    started = []

    def start(*flags, rules=None, **options):
        if rules is not None:
            (workplace / "rules.kappa").write_text(rules)
            flags += ("--rules", "rules.kappa")
        if "--config" not in flags:
            flags = ("--dev", *flags)
            if "--listen" not in flags:
                flags += ("--listen", "127.0.0.1:0")
        daemon = Daemon(flags, workplace / f"arbiterd-{len(started)}.log", **options)
        started.append(daemon)
        daemon.wait_until_listening()
        return daemon

    yield start
    stop_for_leaks([daemon.process for daemon in started])
    for daemon in started:
        daemon.kill()


@pytest.fixture
def site(workplace):
    """Makes networks, and ends their processes."""
    site = Site()
    yield site
    site.close()


@pytest.fixture
def network(site):
    """Four voting arbiters and their etcd."""
    return site.init().start()


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    """The .deb of the build."""
    if not shutil.which("dpkg-deb"):
        pytest.skip("this is not Debian")
    return subprocess.check_output(
        [ROOT / "packaging/debian/build.sh", BIN.parent, tmp_path_factory.mktemp("package")],
        env=os.environ | {"DPKG_DEB_COMPRESSOR_TYPE": "none"}, text=True).strip()


@pytest.fixture
def root(package, workplace, monkeypatch):
    """The unpacked package, with its control files in DEBIAN, and its programs alone on PATH."""
    root = workplace / "root"
    subprocess.run(["dpkg-deb", "--raw-extract", package, root], check=True)
    (workplace / "examples").unlink()
    monkeypatch.setenv("PATH", f"{root}/usr/bin:/usr/bin:/bin")
    yield root
    shutil.rmtree(root)


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    """The stock Python client, generated from proto/: `api.messages` and `api.connect(daemon)`."""
    import grpc

    folder = tmp_path_factory.mktemp("generated")
    subprocess.run(
        [sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT / 'proto'}", f"--python_out={folder}",
         f"--grpc_python_out={folder}", "arbiter/v1/arbiter.proto"], check=True)
    sys.path.insert(0, str(folder))
    services = importlib.import_module("arbiter.v1.arbiter_pb2_grpc")

    def channel(daemon):
        return grpc.insecure_channel(daemon.address, options=[
            ("grpc.enable_http_proxy", 0), ("grpc.max_reconnect_backoff_ms", 500)])

    return types.SimpleNamespace(
        messages=importlib.import_module("arbiter.v1.arbiter_pb2"),
        channel=channel,
        connect=lambda daemon: services.ArbiterStub(channel(daemon)))
