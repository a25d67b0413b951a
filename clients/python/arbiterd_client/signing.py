"""A caller's key, and the envelopes that it signs."""

import base64
import json
import secrets
from os import PathLike
from pathlib import Path

from nacl.signing import SigningKey

from .cbor import Item, encode
from .merkle import sha256
from .request import Request


class Key:
    def __init__(self, secret_seed: bytes) -> None:
        self._secret = SigningKey(secret_seed)
        self.public_key = bytes(self._secret.verify_key)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Key":
        """Reads a file of `arbiter keygen`."""
        text = Path(path).read_bytes()
        try:
            fields = json.loads(text)
            key = cls(bytes.fromhex(fields["secret_seed"]))
            if fields["format"] == 1 and fields["public_key"] == key.public_key.hex():
                return key
        except (ValueError, LookupError, TypeError):
            pass  # Its message could quote the secret.
        raise ValueError(f"{path} is not a key file of format 1, or is damaged")

    def seal(self, request: Request, network_id: bytes, expiry_ms: int) -> dict[str, Item]:
        """An envelope, as the JSON API takes it."""
        body = encode([1, network_id, self.public_key, expiry_ms, secrets.token_bytes(16),
                       [request.to_item()]])
        signature = self._secret.sign(b"arbiterd/envelope/v1" + sha256(body)).signature
        return {"envelope": {"body": base64.b64encode(body).decode(), "signature": signature.hex()}}
