"""Verifies receipts offline, by the steps of docs/formats.md."""

import enum
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from .cbor import Item, as_bytes, as_count, as_hashes, as_list, as_text, decode, document, encode
from .errors import require
from .genesis import Genesis
from .merkle import includes
from .pinning import Pin
from .request import Request
from .rounds import Handover, Round, read_handovers
from .values import Json, from_item

MAX_RECEIPT_BYTES = 48 << 20


class Finality(enum.IntEnum):
    PENDING = 1
    SOFT = 2
    QUORUM = 3
    HARD = 4
    ABSOLUTE = 5


@dataclass(frozen=True)
class Report:
    """What a contract did. An admitted call has failed if there is an `error`."""

    result: Json
    error: str
    message: str
    gas_used: int
    events: list[Json]
    changes: list[Json]


@dataclass(frozen=True)
class Decision:
    """What a receipt proves. It is true if the request was admitted."""

    request: Request
    admitted: bool
    rule: str
    reason: str
    detail: str
    effects: list[Json]
    report: Report | None
    index: int
    round_id: int
    time_ms: int
    rule_version: bytes
    finality: Finality
    required_finality: Finality
    receipt: bytes = field(repr=False)

    def __bool__(self) -> bool:
        return self.admitted


def _values(item: Item, what: str) -> list[Json]:
    return [from_item(one) for one in as_list(item, what)]


def _report(item: Item) -> Report:
    result, error, message, gas_used, events, changes = as_list(item, "a report", 6)
    return Report(from_item(result), as_text(error, "an error"), as_text(message, "a message"),
                  as_count(gas_used, "gas_used"), _values(events, "the events"),
                  _values(changes, "the changes"))


class Verifier:
    """`checkpoint` is a file of `arbiter checkpoint`, to pin."""

    def __init__(self, genesis: Genesis, checkpoint: str | PathLike[str] | None = None) -> None:
        self.genesis = genesis
        self._pin = None if checkpoint is None else Pin(genesis, Path(checkpoint).read_bytes())

    def verify(self, receipt: bytes, request: Request | None = None) -> Decision:
        """Raises VerificationError unless it proves a decision, and on that request if given."""
        require(len(receipt) <= MAX_RECEIPT_BYTES, "the receipt has more than 48 MiB")
        entry_item, path, header, later_header, handovers = document(receipt, "the receipt", 5)
        round = Round(header)
        later = None if later_header is None else Round(later_header)
        finality = self._certify(round, later, read_handovers(handovers))

        leaf = as_bytes(entry_item, "the entry")
        entry = as_list(decode(leaf, "the entry"), "the entry", 6, 7)
        kind, index, round_id, time_ms = (as_count(one, "an entry's number") for one in entry[:4])
        require(includes(round.ledger_root, round.ledger_size, index, leaf,
                         as_hashes(path, "the audit path")),
                f"the entry is not in the ledger of round {round.id}")
        require(len(entry) == 6 + kind, f"the entry is not one of kind {kind}")
        require((round_id, time_ms) == (round.id, round.time_ms), "the entry is of another round")
        require(request is None or encode(request.to_item()) == encode(entry[4]),
                "the receipt is for another request")

        reason, rule, detail, effects, required = as_list(entry[5], "the outcome", 5)
        level = as_count(required, "required_finality")
        require(Finality.PENDING <= level <= Finality.ABSOLUTE, f"there is no finality {level}")
        return Decision(
            request=Request.from_item(entry[4]), admitted=reason == "",
            rule=as_text(rule, "the rule"), reason=as_text(reason, "the reason"),
            detail=as_text(detail, "the detail"), effects=_values(effects, "the effects"),
            report=_report(entry[6]) if kind == 1 else None, index=index, round_id=round_id,
            time_ms=time_ms, rule_version=round.rule_version, finality=finality,
            required_finality=Finality(level), receipt=receipt)

    def _certify(self, round: Round, later: Round | None, handovers: list[Handover]) -> Finality:
        genesis, last = self.genesis, later or round
        generation, last_generation = genesis.generation_of(round), genesis.generation_of(last)
        genesis.check_shared(round)
        genesis.lineage[last_generation].follow(handovers, last)
        if self._pin:
            self._pin.check_handovers(handovers, last)
            self._pin.check_past(round)
        if later is None:
            return Finality.QUORUM

        require(later.id > round.id and last_generation >= generation,
                f"round {later.id} is not later than round {round.id}")
        if last_generation > generation:
            handovers = genesis.departures[generation].handovers
        genesis.lineage[generation].certify(round, handovers)
        window_ms = genesis.lineage[last_generation].dispute_window_ms
        return Finality.ABSOLUTE if later.time_ms - round.time_ms >= window_ms else Finality.HARD
