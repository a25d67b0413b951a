"""A caller and a voter made from the documented formats alone, with none of arbiterd's code."""

import base64
import hashlib
import json
import os
import time
from pathlib import Path

import cbor2
import nacl.signing


def read_key(path):
    return nacl.signing.SigningKey(bytes.fromhex(json.loads(Path(path).read_text())["secret_seed"]))


def now_ms():
    return time.time_ns() // 10**6


class Caller:
    def __init__(self, network):
        self.key = read_key(network.caller_key)
        self.fork_id = bytes.fromhex(network.fork_id)

    def envelope(self, *requests, expiry_ms=None):
        """The fields of an Envelope message. A request is (tool, id, event)."""
        body = cbor2.dumps(
            [1, self.fork_id, bytes(self.key.verify_key), expiry_ms or now_ms() + 600_000,
             os.urandom(16), [["", tool, id, event, None] for tool, id, event in requests]],
            canonical=True)
        return {"body": body, "signature": self.sign(body)}

    def sign(self, body):
        return self.key.sign(b"arbiterd/envelope/v1" + hashlib.sha256(body).digest()).signature


def sign_vote(key_path, round):
    """A vote for a round, each as `arbiter round --json` prints it."""
    key = read_key(key_path)
    message = (b"arbiterd/vote/v1" + bytes.fromhex(round["fork_id"])
               + round["round_id"].to_bytes(8, "big")
               + bytes.fromhex(round["merkle_root"] + round["rule_version_hash"]))
    return {"public_key": bytes(key.verify_key).hex(),
            "signature": key.sign(message).signature.hex()}


def receipt_line(decision):
    """What `arbiter verify` must find the receipt of a Decision message to prove."""
    return {"receipt": base64.b64encode(decision.receipt).decode(), "index": decision.index,
            "round_id": decision.round_id, "admitted": decision.outcome.admitted}
