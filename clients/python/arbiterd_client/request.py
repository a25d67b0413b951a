"""A request, and the forms in which it travels."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field

from .cbor import Item, as_bytes, as_list, as_map, as_text
from .values import Json, from_item, nfc, to_item


@dataclass(frozen=True)
class Request:
    """Each new one has its own id, so one object counts once however often it is sent."""

    tool: str
    event: Mapping[str, Json] = field(default_factory=dict)
    caller: str = ""
    id: str = field(default_factory=lambda: secrets.token_hex(16))
    rule_version: bytes | None = None

    def to_item(self) -> list[Item]:
        """As an envelope and an entry hold it. Raises ValueError for what JSON cannot say."""
        if not isinstance(self.event, Mapping):
            raise ValueError("an event is a mapping")
        return [nfc(self.caller), nfc(self.tool), nfc(self.id), to_item(self.event),
                self.rule_version]

    def to_body(self) -> dict[str, Item]:
        """As the JSON API takes it."""
        body = dict(zip(("caller", "tool", "id", "event"), self.to_item()))
        if self.rule_version is not None:
            body["rule_version"] = self.rule_version.hex()
        return body

    @classmethod
    def from_item(cls, item: Item) -> "Request":
        caller, tool, id, event, pin = as_list(item, "a request", 5)
        return cls(as_text(tool, "a tool"),
                   {name: from_item(value) for name, value in as_map(event, "an event").items()},
                   as_text(caller, "a caller"), as_text(id, "an id"),
                   None if pin is None else as_bytes(pin, "a rule_version", 32))
