"""The genesis: all that a verifier trusts."""

import base64
from os import PathLike
from pathlib import Path

from .cbor import Item, as_count, as_list, as_map, as_text
from .errors import VerificationError, require
from .merkle import sha256
from .rounds import Checkpoint, Network, Round
from .values import canonical_json, parse_object


def from_base64(item: Item, what: str) -> bytes:
    try:
        return base64.b64decode(as_text(item, what), validate=True)
    except ValueError:
        raise VerificationError(f"{what} is not base64") from None


def _from_hex(item: Item, what: str) -> bytes:
    text = as_text(item, what)
    require(len(text) == 64 and set(text) <= set("0123456789abcdef"), f"{what} is not 32 hex bytes")
    return bytes.fromhex(text)


def _count(genesis: dict[str, Item], name: str) -> int:
    return as_count(genesis.get(name), f"the genesis's {name}")


def _network(genesis: dict[str, Item], shared: Round | None) -> Network:
    """`shared` is the round at which it left its parent."""
    require(_count(genesis, "format") == 1, "this client reads only a genesis of format 1")
    require(("fork" in genesis) == (shared is not None), "a fork and its ancestors go together")
    fork_id = network_id = sha256(canonical_json(genesis))
    if shared:
        fork = as_map(genesis["fork"], "the genesis's fork")
        named = [_from_hex(fork.get(name), f"a fork's {name}")
                 for name in ("parent_fork_id", "parent_network_id", "divergence_event")]
        require(named == [shared.fork_id, shared.network_id, shared.merkle_root]
                and as_count(fork.get("round_id"), "a fork's round_id") == shared.id,
                "a fork does not name the round in its ancestor's checkpoint")
        fork_id = sha256(shared.fork_id + shared.merkle_root
                         + _from_hex(fork.get("rule_version_hash"), "a fork's rule_version_hash")
                         + as_text(fork.get("reason"), "a fork's reason").encode())
    founders = sorted(_from_hex(as_map(one, "an arbiter").get("public_key"), "an arbiter's key")
                      for one in as_list(genesis.get("arbiters"), "the genesis's arbiters"))
    return Network(fork_id, network_id, shared.id + 1 if shared else 0, founders,
                   _count(genesis, "dispute_window_ms"))


class Genesis:
    """A genesis as arbiterd writes it, with every default. A fork's ancestry is checked."""

    def __init__(self, text: bytes) -> None:
        genesis = parse_object(text, "the genesis")
        self.lineage: list[Network] = []  # The oldest first, and this network last.
        self.departures: list[Checkpoint] = []  # For each ancestor, where the next one left it.
        shared = None
        for item in as_list(genesis.pop("ancestors", []), "the ancestors"):
            ancestor = as_map(item, "an ancestor")
            network = _network(as_map(ancestor.get("genesis"), "an ancestor's genesis"), shared)
            departure = Checkpoint(from_base64(ancestor.get("checkpoint"), "a checkpoint"))
            network.follow(departure.handovers, departure.round)
            self.lineage.append(network)
            self.departures.append(departure)
            shared = departure.round
        self.lineage.append(_network(genesis, shared))
        self.network_id = self.lineage[-1].network_id
        self.dispute_window_ms = self.lineage[-1].dispute_window_ms
        self.request_id_ttl_ms = _count(genesis, "request_id_ttl_ms")
        self.callers_sign = genesis.get("callers") == "signed"
        self._names = {_from_hex(key, "a caller's key"): name for name, key
                       in as_map(genesis.get("caller_names", {}), "caller_names").items()}

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Genesis":
        return cls(Path(path).read_bytes())

    def caller_of(self, public_key: bytes) -> str:
        return self._names.get(public_key, public_key.hex())

    def generation_of(self, round: Round) -> int:
        """The place in `lineage` of the network that a round names."""
        for place, network in enumerate(self.lineage):
            if network.network_id == round.network_id:
                return place
        raise VerificationError(
            f"round {round.id} is from another network, {round.network_id.hex()}")

    def check_shared(self, round: Round) -> None:
        """An ancestor's round counts only up to the one at which the next network left it."""
        generation = self.generation_of(round)
        if generation < len(self.departures):
            shared = self.departures[generation].round
            require(round.id < shared.id or round.merkle_root == shared.merkle_root,
                    f"round {round.id} is not shared with the fork, which left after {shared.id}")
