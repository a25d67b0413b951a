"""The part of DAG-CBOR that arbiterd uses. Each value has one encoding, and no other is read."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from .errors import VerificationError, require

Item: TypeAlias = "None | bool | int | bytes | str | Sequence[Item] | Mapping[str, Item]"

MAX_DEPTH = 128
UNSIGNED, NEGATIVE, BYTES, TEXT, ARRAY, MAP = range(6)
SIMPLE = {0xF4: False, 0xF5: True, 0xF6: None}


def _head(major: int, argument: int) -> bytes:
    if argument < 24:
        return bytes([major << 5 | argument])
    width = next(width for width in range(4) if argument < 1 << (8 << width))
    return bytes([major << 5 | 24 + width]) + argument.to_bytes(1 << width, "big")


def encode(item: Item) -> bytes:
    if item is None or isinstance(item, bool):
        return bytes(code for code, value in SIMPLE.items() if value is item)
    if isinstance(item, int):
        return _head(UNSIGNED, item) if item >= 0 else _head(NEGATIVE, -1 - item)
    if isinstance(item, bytes):
        return _head(BYTES, len(item)) + item
    if isinstance(item, str):
        return _head(TEXT, len(item.encode())) + item.encode()
    if isinstance(item, Mapping):
        # A key's length leads its encoding, so this puts shorter keys first.
        fields = sorted(encode(key) + encode(value) for key, value in item.items())
        return _head(MAP, len(fields)) + b"".join(fields)
    return _head(ARRAY, len(item)) + b"".join(map(encode, item))


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.data = data
        self.position = 0

    def take(self, count: int) -> bytes:
        start, self.position = self.position, self.position + count
        if self.position > len(self.data):
            raise ValueError("it is cut short")
        return self.data[start:self.position]

    def item(self, depth: int) -> Item:
        [first] = self.take(1)
        if first in SIMPLE:
            return SIMPLE[first]
        major, argument = first >> 5, first & 31
        if major > MAP or argument > 27:
            raise ValueError(f"byte {self.position - 1} starts no item that is allowed")
        if depth > MAX_DEPTH:
            raise ValueError(f"it nests more than {MAX_DEPTH} deep")
        if argument >= 24:
            argument = int.from_bytes(self.take(1 << argument - 24), "big")
        if major in (UNSIGNED, NEGATIVE):
            return argument if major == UNSIGNED else -1 - argument
        if major in (BYTES, TEXT):
            return self.take(argument) if major == BYTES else self.take(argument).decode()
        if major == ARRAY:
            return [self.item(depth + 1) for _ in range(argument)]
        return {as_text(self.item(depth + 1), "a map's key"): self.item(depth + 1)
                for _ in range(argument)}


def decode(data: bytes, what: str) -> Item:
    try:
        item = _Reader(data).item(0)
    except ValueError as cause:
        raise VerificationError(f"{what} is not DAG-CBOR: {cause}") from None
    require(encode(item) == data, f"{what} is not in its one encoding, or has trailing bytes")
    return item


def as_list(item: Item, what: str, *lengths: int) -> list[Item]:
    """Of one of those lengths, if any are given."""
    if not isinstance(item, list) or (lengths and len(item) not in lengths):
        raise VerificationError(f"{what} is not an array of the right length")
    return item


def as_map(item: Item, what: str) -> dict[str, Item]:
    if not isinstance(item, dict):
        raise VerificationError(f"{what} is not a map")
    return item


def as_count(item: Item, what: str) -> int:
    if isinstance(item, bool) or not isinstance(item, int) or not 0 <= item < 1 << 64:
        raise VerificationError(f"{what} is not an unsigned integer")
    return item


def as_text(item: Item, what: str) -> str:
    if not isinstance(item, str):
        raise VerificationError(f"{what} is not text")
    return item


def as_bytes(item: Item, what: str, size: int | None = None) -> bytes:
    if not isinstance(item, bytes) or size not in (None, len(item)):
        raise VerificationError(f"{what} is not a byte string of the right size")
    return item


def as_hashes(item: Item, what: str) -> list[bytes]:
    """Or public keys, which have the same size."""
    return [as_bytes(one, f"an item of {what}", 32) for one in as_list(item, what)]


def document(data: bytes, what: str, length: int) -> list[Item]:
    """The `length` items that follow a document's version."""
    items = as_list(decode(data, what), what)
    version = as_count(items[0] if items else None, f"the format of {what}")
    require(version == 1, f"{what} has format {version}, and this client reads only 1")
    return as_list(items[1:], what, length)
