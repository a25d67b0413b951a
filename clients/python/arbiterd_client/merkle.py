"""The tree hash of RFC 6962, and its two proofs."""

import hashlib
from collections.abc import Sequence


def sha256(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()


def _node(left: bytes, right: bytes) -> bytes:
    return sha256(b"\1" + left + right)


def _left_size(size: int) -> int:
    return 1 << (size - 1).bit_length() - 1


def tree_hash(leaves: Sequence[bytes]) -> bytes:
    if len(leaves) <= 1:
        return sha256(b"\0" + leaves[0] if leaves else b"")
    left = _left_size(len(leaves))
    return _node(tree_hash(leaves[:left]), tree_hash(leaves[left:]))


def includes(root: bytes, size: int, index: int, leaf: bytes, path: Sequence[bytes]) -> bool:
    if index >= size:
        return False
    turns_right = []
    while size > 1:
        left = _left_size(size)
        turns_right.append(index >= left)
        index, size = (index - left, size - left) if index >= left else (index, left)
    found = tree_hash([leaf])
    for is_right, sibling in zip(reversed(turns_right), path):
        found = _node(sibling, found) if is_right else _node(found, sibling)
    return len(path) == len(turns_right) and found == root


def extends(root: bytes, size: int, old_root: bytes, old_size: int, proof: Sequence[bytes]) -> bool:
    """Whether a tree starts with the leaves of an old one, which is not empty."""
    if not 0 < old_size <= size:
        return False
    turns_right = []
    while old_size < size:
        left = _left_size(size)
        turns_right.append(old_size > left)
        old_size, size = (old_size - left, size - left) if old_size > left else (old_size, left)
    # The walk ends at a subtree of both. The proof leaves it out if it is the whole old tree.
    hashes = list(proof) if any(turns_right) else [old_root, *proof]
    if len(hashes) != len(turns_right) + 1:
        return False
    old = new = hashes[0]
    for is_right, sibling in zip(reversed(turns_right), hashes[1:]):
        old = _node(sibling, old) if is_right else old
        new = _node(sibling, new) if is_right else _node(new, sibling)
    return (old, new) == (old_root, root)
