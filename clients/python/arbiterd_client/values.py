"""JSON's values as Python has them, and as the ledger does: NFC, and with fractions as bytes."""

import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import TypeAlias

from .cbor import Item
from .errors import require

Json: TypeAlias = "None | bool | int | float | Decimal | str | Sequence[Json] | Mapping[str, Json]"

MAX_EVENT_DEPTH = 32
NUMBER = re.compile(rb"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?")


def nfc(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def _number(value: int | float | Decimal) -> int | bytes:
    exact = Decimal(repr(float(value))) if isinstance(value, float) else Decimal(value)
    if not exact.is_finite():
        raise ValueError(f"JSON has no number {value}")
    if -2**63 <= exact < 2**63 and exact == exact.to_integral_value():
        return int(exact)
    return str(exact).encode()


def to_item(value: object, depth: int = 1) -> Item:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return nfc(value)
    if isinstance(value, (int, float, Decimal)):
        return _number(value)
    if depth > MAX_EVENT_DEPTH:
        raise ValueError(f"an event may nest {MAX_EVENT_DEPTH} deep")
    if isinstance(value, (list, tuple)):
        return [to_item(one, depth + 1) for one in value]
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        fields = {nfc(key): to_item(one, depth + 1) for key, one in value.items()}
        if len(fields) != len(value):
            raise ValueError("two keys of an event are the same in Unicode NFC")
        return fields
    raise ValueError(f"an event holds JSON's values with text keys, not this {type(value)}")


def from_item(item: Item) -> Json:
    if isinstance(item, bytes):
        require(bool(NUMBER.fullmatch(item)), "a byte string among JSON's values is no number")
        try:
            return Decimal(item.decode())
        except InvalidOperation:  # The exponent is past Decimal's range.
            return float(item)
    if item is None or isinstance(item, (int, str)):
        return item
    if isinstance(item, Mapping):
        return {key: from_item(value) for key, value in item.items()}
    return [from_item(one) for one in item]


def canonical_json(item: Item) -> bytes:
    if isinstance(item, bytes):
        return item
    if item is None or isinstance(item, (int, str)):
        return json.dumps(item, ensure_ascii=False).encode()
    if isinstance(item, Mapping):
        fields = (canonical_json(key) + b":" + canonical_json(item[key]) for key in sorted(item))
        return b"{" + b",".join(fields) + b"}"
    return b"[" + b",".join(map(canonical_json, item)) + b"]"


def parse_object(text: bytes, what: str) -> dict[str, Item]:
    """Fractions stay as they are written."""
    try:
        found = json.loads(text, parse_float=str.encode, parse_constant=str.encode)
    except (ValueError, RecursionError):
        found = None
    require(isinstance(found, dict), f"{what} is not a JSON object")
    return dict(found)
