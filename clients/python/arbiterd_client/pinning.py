"""A pinned checkpoint, which keeps retired keys from signing a false history."""

import time
from collections.abc import Sequence

from .cbor import as_count
from .errors import require
from .genesis import Genesis, from_base64
from .merkle import extends
from .rounds import Checkpoint, Handover, Round
from .values import parse_object


class Pin:
    def __init__(self, genesis: Genesis, file_text: bytes) -> None:
        fields = parse_object(file_text, "the checkpoint file")
        require(as_count(fields.get("format"), "the checkpoint file's format") == 1,
                "this client reads only a checkpoint file of format 1")
        self._genesis = genesis
        self._checkpoint = Checkpoint(from_base64(fields.get("document"), "the checkpoint"))
        self._round = self._checkpoint.round
        self._generation = genesis.generation_of(self._round)
        genesis.check_shared(self._round)
        genesis.lineage[self._generation].follow(self._checkpoint.handovers, self._round)
        require(not self._round.changes_arbiters,
                f"round {self._round.id} changes the arbiters, so its checkpoint would still trust "
                "the retired keys: pin a later round")
        self._changes = [one.round for one in self._checkpoint.handovers]
        # People compare these fields, so they must say what is pinned.
        seconds, ms = divmod(self._round.time_ms, 1000)
        shown = {"round_id": self._round.id, "merkle_root": self._round.merkle_root.hex(),
                 "time": time.strftime(f"%Y-%m-%dT%H:%M:%S.{ms:03}Z", time.gmtime(seconds))}
        for name, value in shown.items():
            require(fields.get(name) == value, f"the checkpoint file's {name} is not its round's")

    def check_handovers(self, handovers: Sequence[Handover], last: Round) -> None:
        """Up to the pinned round, the handovers that lead to `last` must be the pinned ones."""
        if self._genesis.generation_of(last) != self._generation:
            return
        require(last.id != self._round.id or last.merkle_root == self._round.merkle_root,
                f"round {last.id} is of a false past: the pinned one has that id")
        require([one.round.merkle_root for one in handovers if one.round.id <= self._round.id]
                == [one.merkle_root for one in self._changes if one.id < last.id],
                "the receipt's handovers are not the checkpoint's")

    def check_past(self, round: Round) -> None:
        """A round whose arbiters have changed since must have a ledger that the pinned extends."""
        pinned, place = self._round, (self._genesis.generation_of(round), round.id)
        changed_at = (self._generation, self._changes[-1].id if self._changes else 0)
        if place > changed_at and place != (self._generation, pinned.id):
            return
        link = self._checkpoint.links.get(round.ledger_size)
        require(link is not None or round.ledger_size >= pinned.ledger_size,
                f"the checkpoint has no link to round {round.id}, whose arbiters have changed")
        require(extends(pinned.ledger_root, pinned.ledger_size, round.ledger_root,
                        round.ledger_size, link or []),
                f"round {round.id} is of a false past: the pinned ledger does not extend its own")
