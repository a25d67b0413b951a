"""Each figure of docs/limits.md, from both sides, on the real programs under a memory cap."""

import re
import shutil
from pathlib import Path

import grpc
import pytest

pytest.register_assert_rewrite("limits")

from limits import (calls, contracts, files, folds, kappa, kotodama, load,  # noqa: E402, F401
                    lua, networks)
from limits.lab import Lab, start_open_daemon  # noqa: E402
from limits.table import CASES, FIGURES, TESTED_ELSEWHERE  # noqa: E402
from memory_cap import DAEMON_CAP_MIB, SANITIZED  # noqa: E402
from programs import PATIENCE_S, ROOT  # noqa: E402


@pytest.fixture(scope="module")
def shared_daemon(tmp_path_factory):
    """Gives a daemon that admits everything, and a new one if a case has ended the last."""
    folder = tmp_path_factory.mktemp("limits")
    started = []

    def running():
        if not started or started[-1].process.poll() is not None:
            started.append(start_open_daemon(folder / str(len(started)), draft=contracts.DRAFT))
        return started[-1]

    yield running
    for daemon in started:
        daemon.kill()
    shutil.rmtree(folder)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_a_limit(case, api, shared_daemon, request):
    lab = Lab(api, shared_daemon, case.figure.value)
    request.addfinalizer(lab.close)

    accepted, text = case.attempt(lab, case.figure.value - case.slack)
    if case.next_fault is not None:
        assert case.next_fault in text and not case.figure.is_named_in(text), text[:1000]
    else:
        assert accepted, f"at the limit: {text[:1000]}"

    for size in case.sizes_past():
        accepted, text = case.attempt(lab, size)
        assert not accepted, f"{size} is accepted"
        is_named = case.says in text if case.says else case.figure.is_named_in(text)
        assert is_named, f"at {size}, the limit is not named: {text[:1000]}"

    if lab.used:
        lab.must("status")


def test_each_figure_has_a_test():
    tested = {case.figure for case in CASES} | set(TESTED_ELSEWHERE)
    assert [figure for figure in FIGURES if figure not in tested] == []


@pytest.mark.parametrize("test", sorted(set(TESTED_ELSEWHERE.values())))
def test_a_test_that_a_figure_names_exists(test):
    file, name = test.split("::")
    assert re.search(rf"^(def {name}\(|TEST(_F)?\(\w+, {name}\))",
                     (ROOT / "tests" / file).read_text(), re.M)


GIGABYTES = (1 << 32).to_bytes(8, "big")


@pytest.mark.parametrize("command, content", [
    (("lua", "run"), b"\x85\x63elc\x01\x00\x9b" + GIGABYTES),
    (("lua", "run"), b"\x85\x63elc\x01\x00\x81\x5b" + GIGABYTES),
    (("koto", "run"), b"IVM\0\1" + bytes(11) + b"\1LTLB" + b"\xfc\xff\xff\xff" * 3),
    (("replay",), b"\x9b" + GIGABYTES),
], ids=["constants", "string", "literals", "bundle"])
def test_a_file_that_only_claims_gigabytes(command, content):
    accepted, text = Lab.run(*command, Lab.write("claim", content))
    assert not accepted and re.search("ends too early|cut short", text), text


def test_an_envelope_that_only_claims_gigabytes(api, shared_daemon):
    lab = Lab(api, shared_daemon, None)
    envelope = calls.caller_of(lab).envelope()
    body = envelope["body"].removesuffix(b"\x80") + b"\x9b" + GIGABYTES
    assert "ends too early" in calls.send_envelope(lab, envelope | {"body": body}).text
    lab.must("status")


def test_pings_that_come_too_often_end_the_connection(api, shared_daemon):
    lab = Lab(api, shared_daemon, None)
    channel = grpc.insecure_channel(lab.daemon.address, [
        ("grpc.enable_http_proxy", 0), ("grpc.keepalive_time_ms", 50),
        ("grpc.http2.max_pings_without_data", 0)])
    with channel, pytest.raises(grpc.RpcError, match="(?i)too.many.pings"):
        list(channel.unary_stream("/grpc.health.v1.Health/Watch")(b"", timeout=PATIENCE_S))
    lab.must("status")


@pytest.mark.parametrize("coding", [grpc.Compression.Gzip, grpc.Compression.Deflate], ids=str)
def test_a_compressed_message_is_not_inflated(api, start_daemon, coding):
    daemon = start_daemon(cap_mib=DAEMON_CAP_MIB)
    admit = api.channel(daemon).unary_unary("/arbiter.v1.Arbiter/Admit")
    with pytest.raises(grpc.RpcError) as refusal:
        admit(bytes(100 << 20), compression=coding, timeout=PATIENCE_S)
    assert refusal.value.code() == grpc.StatusCode.UNIMPLEMENTED
    daemon.run("status")
    peak_kib = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{daemon.process.pid}/status").read_text())
    assert SANITIZED or int(peak_kib[1]) < 100 << 10
