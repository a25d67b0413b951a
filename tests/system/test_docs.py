"""Runs what the docs show."""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from cluster import Server
from installed import moved, start_nginx, start_server, unit_settings
from programs import BIN, PATIENCE_S, ROOT
from sanitizers import SANITIZER

PAGES = [ROOT / "README.md", ROOT / "clients/python/README.md",
         *sorted((ROOT / "docs").glob("*.md")), *(ROOT / "tests").glob("*.md")]
TUTORIAL = ROOT / "docs/tutorial.md"
needs_bench = pytest.mark.skipif(bool(SANITIZER), reason="a sanitized build has no benchmarks")


def blocks_of(page, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.M | re.S))


def script_of(page):
    return blocks_of(page, "sh")


def run_script(script):
    done = subprocess.run(["bash", "-euxo", "pipefail", "-c", script], text=True,
                          timeout=PATIENCE_S, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert done.returncode == 0, done.stdout[-4000:]
    return done.stdout


def on_a_free_port(flags):
    if "--config" in flags:
        config = Path(flags[flags.index("--config") + 1])
        config.write_text(config.read_text().replace(":7420", ":0"))
    return flags


def start_cluster(site, flags):
    """What `./dev cluster` runs, on free ports."""
    port = site.ports.take([0, 1, 2, 3, 100, 101, 102, 103, 200, 201])
    cluster = Server("cluster", f"127.0.0.1:{port}")
    cluster.spawn(ROOT / "examples" / "cluster.sh", *flags, "--base-port", port,
                  env=os.environ | {"ARBITERD_BIN": str(BIN)})
    return cluster


@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page) and page != TUTORIAL],
                         ids=lambda page: page.name)
def test_the_commands_of_a_page(page, start_daemon, site, workplace, monkeypatch, request):
    """A line that starts `arbiterd`, or a cluster with options, runs as if in another terminal."""
    for folder in "clients", "config", "deploy", "proto":
        (workplace / folder).symlink_to(ROOT / folder)
    if options := re.search(r"^\./dev cluster (--.*)", script_of(page), re.M):
        cluster = start_cluster(site, shlex.split(options[1]))
        request.addfinalizer(cluster.stop)
        cluster.wait_for_log("The cluster is ready")
        monkeypatch.setenv("ARBITER_ADDR", cluster.address)
    script = re.sub(r"^\./dev .*\n", "", script_of(page), flags=re.M)
    parts = re.split(r"^arbiterd (--.*)\n", script, flags=re.M)
    if len(parts) == 1 and not options:
        parts = ["", "--dev --rules examples/agent-quotas.kappa", script]
    for position, part in enumerate(parts):
        if position % 2 == 1:
            flags = [flag for flag in shlex.split(part) if flag != "--dev"]
            daemon = start_daemon(*on_a_free_port(flags))
            monkeypatch.setenv("ARBITER_ADDR", daemon.address)
            monkeypatch.setenv("ARBITER_HTTP", daemon.http)
        else:
            run_script(part)


def test_the_tutorial_on_the_package_alone(root, site, monkeypatch):
    """On free ports, and as one user. What `systemctl` would start is started here."""
    grpc_port = site.ports.take_for_arbiters()
    ports = {"7420": grpc_port, "7520": grpc_port + 100,
             "8000": site.ports.take(), "8080": site.ports.take()}

    def localised(text):
        return moved(re.sub("|".join(ports), lambda port: str(ports[port[0]]), text), root)

    for name in "etc/arbiterd/arbiterd.toml", "usr/share/arbiterd/examples/nginx.conf":
        (root / name).write_text(localised((root / name).read_text()))
    for name in "etc/nginx/conf.d", "var/lib/arbiterd":
        (root / name).mkdir(parents=True)
    address = f"127.0.0.1:{grpc_port}"
    monkeypatch.setenv("ARBITER_ADDR", address)

    script = re.sub(r"sudo |-[uo] arbiterd ", "", localised(script_of(TUTORIAL)))
    script = script.replace("chown -R arbiterd:", f"chown -R {os.getuid()}")
    printed, service = "", None
    for part in re.split(r"^((?:arbiterd --dev|python3 -m|systemctl) .*)\n", script, flags=re.M):
        if part.startswith("arbiterd --dev"):
            by_hand = start_server(site, "dev", grpc_port, *part.split(), "--listen", address)
        elif part.startswith("python3 -m"):
            start_server(site, "guarded", ports["8000"], *part.split())
        elif part == "systemctl restart nginx":
            start_nginx(site, ports["8080"], root / "etc/nginx/conf.d/*.conf")
        elif part == "systemctl stop arbiterd":
            service.kill()
        elif part in ("systemctl enable --now arbiterd", "systemctl start arbiterd"):
            if service is None:
                by_hand.kill()
            unit = unit_settings(root)
            assert Path(unit["ConditionPathExists"]).exists()
            service = start_server(site, "service", grpc_port, *shlex.split(unit["ExecStart"]))
        else:
            assert "systemctl" not in part
            printed += run_script(part)

    # Each line of output that the page shows is there, in order.
    lines = iter(printed.splitlines())
    for shown in blocks_of(TUTORIAL, "text").splitlines():
        pattern = ".*".join(re.escape(piece.strip()) for piece in shown.split("..."))
        assert any(re.fullmatch(pattern, line.strip()) for line in lines), (shown, printed)


def test_the_demo():
    shown = subprocess.run([ROOT / "examples" / "demo.sh"], check=True, capture_output=True,
                           text=True, timeout=PATIENCE_S).stdout
    for expected in "agents may not read secrets", "ReadWorkspace", "arbiterd --dev --rules":
        assert expected in shown


@needs_bench
def test_a_benchmark_reports_its_ratio_and_spread(tmp_path):
    """Whether it meets its target depends on the machine's load, so either verdict will do."""
    done = subprocess.run([BIN / "arbiter_bench", "rules", "--json", tmp_path / "bench.json"],
                          capture_output=True, text=True, timeout=PATIENCE_S)
    ratio, verdict = re.search(r"±\d+% +(\d+\.\d+)x +<= 1.5x +(met|MISSED)", done.stdout).groups()
    assert done.returncode == {"met": 0, "MISSED": 3}[verdict]

    document = json.loads((tmp_path / "bench.json").read_text())
    assert document["format"] == 1
    [figure] = document["benchmarks"]["rules"]["figures"]
    for side in figure["value"], figure["peer"]:
        assert 0 < side["min"] < side["median"] < side["max"]
    assert figure["ratio"] == pytest.approx(float(ratio), abs=0.006)
    assert figure["ratio"] == pytest.approx(figure["value"]["median"] / figure["peer"]["median"],
                                            abs=1e-5)
    assert figure["target"] == {"kind": "ratio_at_most", "bound": 1.5, "met": verdict == "met"}


@needs_bench
@pytest.mark.parametrize("arguments, complaint", [
    (["--json"], "--json needs a file"),
    (["rules", "--json", "/dev/null/bench.json"], "/dev/null/bench.json"),
    (["nothing"], "there is no benchmark 'nothing'"),
])
def test_bad_arguments_are_refused_before_any_benchmark(arguments, complaint):
    done = subprocess.run([BIN / "arbiter_bench", *arguments], capture_output=True, text=True,
                          timeout=PATIENCE_S)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr


def test_each_dev_command_shown_exists():
    shown = {name for page in PAGES for name in re.findall(r"\./dev (\w+)", page.read_text())}
    usage = subprocess.run([ROOT / "dev", "help"], check=True, capture_output=True, text=True)
    assert shown == set(re.findall(r"^  (\w+) ", usage.stdout, re.M))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
