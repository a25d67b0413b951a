#include "engine/state/tree_node.h"

#include <algorithm>

#include "engine/diagnostics/invariant.h"

namespace arbiter::state {

using crypto::Hash;

Hash leaf_hash(const Hash& path, std::string_view value) {
  return crypto::sha256({std::string_view("\0", 1), path.view(), crypto::sha256(value).view()});
}

size_t count_left(std::span<const Leaf> leaves, unsigned depth) {
  ARBITER_INVARIANT(depth < kPathBits);
  const auto goes_left = [depth](const Leaf& leaf) { return !goes_right(leaf.path, depth); };
  return std::partition_point(leaves.begin(), leaves.end(), goes_left) - leaves.begin();
}

Hash subtree_hash(std::span<const Leaf> leaves, unsigned depth) {
  if (leaves.empty()) return {};
  if (leaves.size() == 1) return leaves.front().hash;
  const size_t left = count_left(leaves, depth);
  return crypto::hash_node(subtree_hash(leaves.first(left), depth + 1),
                           subtree_hash(leaves.subspan(left), depth + 1));
}

Place Place::child(bool right) const {
  ARBITER_INVARIANT(depth < kPathBits);
  Place below{path, depth + 1};
  if (right) below.path.bytes[depth / 8] |= static_cast<uint8_t>(0x80U >> depth % 8);
  return below;
}

void Node::sum_children() {
  const Node& left = child(false);
  const Node& right = child(true);
  count = left.count + right.count;
  hash = count > 1 ? crypto::hash_node(left.hash, right.hash) : child(right.count == 1).hash;
}

size_t Node::held_bytes() const {
  if (children) return sizeof(*children) + child(false).held_bytes() + child(true).held_bytes();
  size_t bytes = leaves.capacity() * sizeof(Leaf);
  for (const Leaf& leaf : leaves) bytes += leaf.key.size();
  return bytes;
}

}  // namespace arbiter::state
