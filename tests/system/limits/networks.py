"""The genesis, the arbiters, and their proposals."""

import hashlib
import json

import cbor2
import nacl.signing

from limits.lab import ADMIT_ALL, DEV, Outcome
from limits.table import case, elsewhere, file_case
from signing import now_ms, read_key


def arbiters(count):
    keys = [nacl.signing.SigningKey(i.to_bytes(32, "big")).verify_key for i in range(count)]
    return [{"name": f"a{i}", "public_key": bytes(key).hex()} for i, key in enumerate(keys)]


def genesis(**fields):
    return json.dumps({"format": 1, "time_ms": 0, "rules": ADMIT_ALL, "arbiters": arbiters(1)}
                      | fields)


def show(lab, **fields):
    return lab.run("genesis", "show", lab.write("genesis.json", genesis(**fields)))


@file_case("Networks", "A genesis", each=["arbiter", "arbiterd"])
def genesis_size(lab, size, reader):
    path = lab.padded("genesis.json", genesis(), size)
    if reader == "arbiterd":
        return lab.start(*DEV, "--genesis", path)
    return lab.run("genesis", "show", path)


@case("Networks", "Arbiters", far=(5000,))
def arbiter_count(lab, count):
    return show(lab, arbiters=arbiters(count))


@case("Networks", "Arbiters", 1)
def local_arbiters(lab, count):
    return lab.run("init", "--dir", count, "--rules", lab.write("a.kappa", ADMIT_ALL),
                   "--arbiters", count)


@case("Networks", "The name", each=["arbiters", "caller_names", "draw_keys"])
def name(lab, size, field):
    key = arbiters(2)[1]["public_key"]
    named = [{"name": "x" * size, "public_key": key}] if field == "arbiters" else {"x" * size: key}
    return show(lab, **{field: named})


@case("Networks", "Changes of", far=(2000,))
def roster_changes(lab, count):
    """The one arbiter takes a new name each time."""
    lab.use_own_daemon()
    key = read_key(lab.daemon.key)
    public = bytes(key.verify_key)
    network_id = bytes.fromhex(json.loads(lab.must("status", "--json"))["network_id"])
    while lab.made < count:
        name, time_ms = f"a{lab.made}", now_ms()
        digest = hashlib.sha256(cbor2.dumps([lab.made, time_ms, [[name, public]]])).digest()
        signed = key.sign(b"arbiterd/approve/v1" + network_id + digest)
        event = {"approver": public.hex(), "generation": lab.made, "time_ms": time_ms,
                 "arbiters": [{"name": name, "public_key": public.hex()}],
                 "signature": signed.signature.hex()}
        outcome = lab.call("Admit", lab.pb.AdmitRequest(omit_receipt=True, request=lab.pb.Request(
            tool="arbiterd.approve_arbiters", event_json=json.dumps(event))))
        if not outcome.accepted:
            return outcome
        lab.made += 1
    return Outcome(True, "")


@case("Networks", "Ancestors", next_fault="ancestors[0]")
def ancestors(lab, count):
    return show(lab, ancestors=[{}] * count)


elsewhere("Networks", "A peer's message",
          "daemon/peers/link_guards_test.cpp::ClosesOnAnOversizedOrMalformedFrame")
elsewhere("Networks", "Links from",
          "daemon/peers/link_guards_test.cpp::ArbitersAndConfiguredPeersStillGetIn")


def propose(lab, *flags):
    lab.use_own_daemon()
    return lab.ask("propose", "--key", lab.daemon.key, "--mode", "admin", *flags)


@case("Proposals", "A standing corpus", far=(5_000_000,))
def corpus_cases(lab, count):
    return show(lab, corpus="{}\n" * count)


@case("Proposals", "A standing corpus", 1, far=(60_000_000,))
def corpus_size(lab, size):
    lines = ["{}".ljust(49_999) + "\n"] * (size // 50_000)
    return show(lab, corpus="".join(lines) + "{}".ljust(size % 50_000))


@case("Proposals", "A scope", far=(130_000,))
def scope(lab, size):
    return propose(lab, "--scope", "true".ljust(size))


@case("Proposals", "A note", each=["note", "reason"])
def note(lab, size, field):
    if field == "note":
        return propose(lab, "--note", "x" * size)
    proposal = json.loads(propose(lab, "--json").text.splitlines()[0])["proposal_id"]
    return lab.ask("proposal", "reject", proposal, "--key", lab.daemon.key, "--reason", "x" * size)


@case("Proposals", "An arbiter's open")
def open_proposals(lab, count):
    while lab.made < count and (outcome := propose(lab)).accepted:
        lab.made += 1
    return outcome


@case("Proposals", "A named round", slack=8)
def rounds_ahead(lab, count):
    return propose(lab, "--round", f"+{count}")
