"""The files that the programs read, and the options that are numbers."""

import json
import os
import subprocess
from pathlib import Path

from limits.lab import ADMIT_ALL, DEV, repeated
from limits.table import ENDLESS, case, file_case


def rules(lab):
    return lab.write("a.kappa", ADMIT_ALL)


def decide(lab, path):
    return lab.run("rules", "run", rules(lab), "--file", path)


def receipt(lab):
    """Of a new daemon, so that its ledger is short."""
    lab.use_own_daemon()
    if not Path("receipt.jsonl").exists():
        lab.write("receipt.jsonl", lab.must("admit", "a=1", "--json", "--receipts"))
    return "receipt.jsonl"


def verify(lab, path, *flags, **options):
    return lab.run("verify", "--genesis", lab.daemon.genesis, path, *flags, **options)


@file_case("Files", "Requests,")
def requests(lab, size):
    return decide(lab, lab.padded("requests", "{}", size))


@case("Files", "One request's", slack=2, far=(250 << 20,), each=["json", "csv"])
def request_text(lab, size, form):
    text = "{" + " " * (size - 2) + "}" if form == "json" else "a\n" + "1".ljust(size)
    return decide(lab, lab.write("requests", text))


@case("Files", "One request's", slack=2, each=["json", "csv"])
def corpus_request(lab, size, form):
    text = "{" + " " * (size - 2) + "}" if form == "json" else "a\n" + "1".ljust(size)
    return lab.run("rules", "parity", rules(lab), rules(lab), "--corpus", lab.write("c", text))


@case("Files", "CSV")
def columns(lab, count):
    return decide(lab, lab.write("a.csv", f"{repeated('c#', count, ',')}\n1{',' * (count - 1)}\n"))


@case("Files", "CSV", 1)
def title(lab, line):
    return decide(lab, lab.write("a.csv", "A title\n" * (line - 1) + "caller,tool\na,b\nc,d\n"))


def read_as(lab, reader, text):
    """Each reader takes the text as JSON before it looks for its fields."""
    receipt(lab)
    path, genesis = lab.write("document", text), lab.daemon.genesis
    return {
        "requests": lambda: decide(lab, path),
        "genesis": lambda: lab.run("genesis", "show", path),
        "arbiterd": lambda: lab.start(*DEV, "--genesis", path),
        "receipts": lambda: verify(lab, path),
        "checkpoint": lambda: verify(lab, "receipt.jsonl", "--checkpoint", path),
        "export": lambda: lab.run("audit", "--genesis", genesis, path),
        "cases": lambda: lab.run("rules", "test", rules(lab), lab.write(
            "a.cases", f"case a\nrequest {text}\nexpect admitted\n")),
    }[reader]()


def many_values(lab, count, reader):
    return read_as(lab, reader, '{"a":[' + repeated("0", count - 2, ",") + "]}")


def deep_values(lab, depth, reader):
    return read_as(lab, reader, '{"a":' + "[" * (depth - 1) + "]" * (depth - 1) + "}")


for reader, fault in {"genesis": 'field "a"', "arbiterd": 'field "a"', "receipts": "receipt",
                      "checkpoint": "not a checkpoint", "export": "not the start of an export of",
                      "cases": 'key "a"', "requests": 'key "a"'}.items():
    options = {"each": [reader], "next_fault": fault}
    case("Files", "A JSON document", 1, far=(100_000,), **options)(deep_values)
    # A request's text is too long first, and the daemon reads a genesis as the client does.
    if reader not in ("requests", "arbiterd"):
        case("Files", "A JSON document", far=(8_000_000,), **options)(many_values)


@file_case("Files", "Receipts")
def receipts(lab, size):
    path = lab.padded("padded", Path(receipt(lab)).read_text(), size)
    return verify(lab, path, cap_mib=2 * (lab.limit >> 20))


@file_case("Files", "Rounds", next_fault="no key")
def rounds(lab, size):
    receipt(lab)
    path = lab.padded("padded", lab.must("round", 1, "--json"), size)
    return lab.run("evidence", "verify", "--genesis", lab.daemon.genesis, path, path)


@file_case("Files", "A checkpoint")
def checkpoint(lab, size):
    receipt(lab)
    lab.must("checkpoint", "-o", "checkpoint.json")
    return verify(lab, receipt(lab), "--checkpoint",
                  lab.padded("padded", Path("checkpoint.json").read_text(), size))


@file_case("Files", "A checkpoint", next_fault="not a whole divergence bundle")
def bundle(lab, size):
    return lab.run("replay", lab.padded("padded", "", size))


@file_case("Files", "A line of")
def export_line(lab, size):
    receipt(lab)
    lab.must("export", "-o", "export.jsonl")
    *lines, last = Path("export.jsonl").read_text().splitlines(keepends=True)
    path = lab.padded("padded", last.strip(), size, before="".join(lines))
    return lab.run("audit", "--genesis", lab.daemon.genesis, path)


@file_case("Files", "Cases")
def cases(lab, size):
    return lab.run("rules", "test", rules(lab),
                   lab.padded("a.cases", "case a\nrequest a=1\nexpect admitted\n", size))


@case("Files", "Cases", 1, far=(2 ** 70,))
def repeats(lab, count):
    return lab.run("rules", "test", rules(lab),
                   lab.write("a.cases", f"case a\nrequest {count} times a=1\nexpect admitted\n"))


@file_case("Files", "A key")
def key(lab, size):
    path = lab.padded("a.key", lab.daemon.key.read_text(), size)
    if size != ENDLESS:
        os.chmod(path, 0o600)
    return lab.run("pubkey", path)


def settings(lab, more=""):
    if not Path("net").exists():
        assert lab.run("init", "--dir", "net", "--rules", rules(lab)).accepted
    return ('genesis = "net/genesis.json"\nkey = "net/node0/arbiter.key"\ndata = "data"\n'
            f'listen = "127.0.0.1:0"\n{more}\n')


def start(lab, more):
    return lab.start("--config", lab.write("a.toml", settings(lab, more)))


@file_case("Files", "Certificates")
def certificate(lab, size):
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                    "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=a", "-keyout", "tls.key",
                    "-out", "tls.pem"], check=True, capture_output=True)
    lab.padded("padded.pem", Path("tls.pem").read_text(), size)
    return start(lab, '[tls]\ncert = "padded.pem"\nkey = "tls.key"')


@file_case("Files", "Settings")
def settings_size(lab, size):
    return lab.start("--config", lab.padded("a.toml", settings(lab), size))


@case("Files", "Settings", 1, far=(500_000,), next_fault='unknown field "a"')
def dotted_key(lab, dots):
    return start(lab, "a" + ".a" * (dots - settings(lab).count(".")) + " = 1")


@case("Files", "Settings", 2)
def addresses(lab, count):
    return start(lab, f'[http]\nhosts = {json.dumps([f"h{i}" for i in range(count)])}')


@case("Options", "`--timeout`")
def timeout(lab, seconds):
    return lab.ask("status", "--timeout", seconds)


@case("Options", "`--expiry`")
def expiry(lab, seconds):
    lab.use_own_daemon(draft={"request_id_ttl_ms": 2000 * lab.limit})
    return lab.ask("admit", "a=1", "--key", lab.daemon.key, "--expiry", seconds)


@case("Options", "`--effort`")
def effort(lab, factor):
    return lab.run("rules", "diff", rules(lab), rules(lab), "--effort", factor)


@case("Options", "`--max-memory`")
def max_memory(lab, mib):
    return lab.run("lua", "run", lab.write("a.lua", ""), "--max-memory", mib)


def set_to(lab, name, value, way):
    if way == "flag":
        return lab.start(*DEV, "--" + name.replace("_", "-"), value)
    return start(lab, f"{name} = {value}")


@case("Options", "`--max-memory`", each=["flag", "setting"])
def memory_mb(lab, value, way):
    return set_to(lab, "memory_mb", value, way)


@case("Options", "`queue_limit`", each=["flag", "setting"])
def queue_limit(lab, value, way):
    return set_to(lab, "queue_limit", value, way)


@case("Options", "`min_free_mb`", each=["flag", "setting"])
def min_free_mb(lab, value, way):
    return set_to(lab, "min_free_mb", value, way)
