"""Rounds, their votes, and the handovers that say whose votes count."""

from collections.abc import Sequence
from dataclasses import dataclass

from nacl.exceptions import BadSignatureError
from nacl.signing import VerifyKey

from .cbor import Item, as_bytes, as_count, as_hashes, as_list, document
from .errors import VerificationError, require
from .merkle import tree_hash

MAX_HANDOVERS = 1024
MAX_ARBITERS = 256


def _be64(number: int) -> bytes:
    return number.to_bytes(8, "big")


def _rises(keys: Sequence[bytes]) -> bool:
    return all(one < other for one, other in zip(keys, keys[1:]))


class Round:
    """A signed header. Nothing in it is known to be true before `certify`."""

    def __init__(self, item: Item) -> None:
        header, votes = as_list(item, "a signed header", 2)
        fields = as_list(header, "a header", 12, 13)
        self.id, self.time_ms, self.ledger_size, log_position = (
            as_count(fields[place], "a header's number") for place in (1, 3, 4, 10))
        (self.fork_id, parent_root, self.ledger_root, state_root, self.rule_version,
         self.arbiters_hash, self.next_arbiters_hash, batch_hash) = as_hashes(
             [fields[place] for place in (0, 2, 5, 6, 7, 8, 9, 11)], "a header")
        own_network = as_hashes(fields[12:], "a header")
        require(self.fork_id not in own_network, "a header repeats its fork_id as its network_id")
        self.network_id = own_network[0] if own_network else self.fork_id
        self.merkle_root = tree_hash([
            b"".join([self.fork_id, *own_network]), _be64(self.id), parent_root,
            _be64(self.time_ms), _be64(self.ledger_size) + self.ledger_root, state_root,
            self.rule_version, self.arbiters_hash, self.next_arbiters_hash,
            _be64(log_position) + batch_hash])
        pairs = (as_list(vote, "a vote", 2) for vote in as_list(votes, "the votes"))
        self.votes = [(as_bytes(key, "a voter", 32), as_bytes(signature, "a signature", 64))
                      for key, signature in pairs]

    @property
    def changes_arbiters(self) -> bool:
        return self.next_arbiters_hash != self.arbiters_hash

    def certify(self, arbiters: Sequence[bytes]) -> None:
        name = f"round {self.id}"
        require(self.arbiters_hash == tree_hash(arbiters), f"{name} names other arbiters")
        voters = [key for key, _ in self.votes]
        require(_rises(voters), f"the votes of {name} are repeated or out of order")
        require(set(voters) <= set(arbiters), f"{name} has the vote of one who is no arbiter")
        quorum = 2 * len(arbiters) // 3 + 1
        require(len(voters) >= quorum, f"{name} has {len(voters)} of the {quorum} votes it needs")
        signed = (b"arbiterd/vote/v1" + self.fork_id + _be64(self.id) + self.merkle_root
                  + self.rule_version)
        for key, signature in self.votes:
            try:
                VerifyKey(key).verify(signed, signature)
            except BadSignatureError:
                raise VerificationError(f"the vote of {key.hex()} for {name} is forged") from None


@dataclass(frozen=True)
class Handover:
    round: Round
    arbiters: list[bytes]


def read_handovers(item: Item) -> list[Handover]:
    items = as_list(item, "the handovers")
    require(len(items) <= MAX_HANDOVERS, f"there are more than {MAX_HANDOVERS} handovers")
    return [Handover(Round(header), as_hashes(keys, "a handover's keys"))
            for header, keys in (as_list(one, "a handover", 2) for one in items)]


@dataclass(frozen=True)
class Network:
    """What a genesis says of its own rounds, which come after `opening_round`."""

    fork_id: bytes
    network_id: bytes
    opening_round: int
    founders: list[bytes]
    dispute_window_ms: int

    def certify(self, round: Round, handovers: Sequence[Handover]) -> None:
        """The handovers must be checked already. Those from the round on are passed over."""
        require((round.fork_id, round.network_id) == (self.fork_id, self.network_id),
                f"round {round.id} is from another network, {round.network_id.hex()}")
        require(round.id > self.opening_round, f"round {round.id} is before its network's first")
        earlier = [one.arbiters for one in handovers if one.round.id < round.id]
        round.certify(earlier[-1] if earlier else self.founders)

    def follow(self, handovers: Sequence[Handover], round: Round) -> None:
        """Checks the handovers that lead to a round, and then that round."""
        ids = [one.round.id for one in handovers] + [round.id]
        require(ids == sorted(set(ids)), f"the handovers do not lead to round {round.id} in order")
        for place, one in enumerate(handovers):
            self.certify(one.round, handovers[:place])
            require(one.round.changes_arbiters and 0 < len(one.arbiters) <= MAX_ARBITERS
                    and _rises(one.arbiters)
                    and tree_hash(one.arbiters) == one.round.next_arbiters_hash,
                    f"round {one.round.id} does not hand over to the keys that come with it")
        self.certify(round, handovers)


class Checkpoint:
    def __init__(self, data: bytes) -> None:
        header, handovers, links = document(data, "a checkpoint", 3)
        self.round = Round(header)
        self.handovers = read_handovers(handovers)
        listed = [as_list(one, "a link", 2) for one in as_list(links, "the links")]
        self.links = {as_count(size, "a link's size"): as_hashes(proof, "a link")
                      for size, proof in listed}
        require([size for size, _ in listed] == sorted(self.links),
                "a link is repeated or out of order")
