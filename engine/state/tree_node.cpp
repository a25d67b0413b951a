#include "engine/state/tree_node.h"

#include <algorithm>

#include "engine/diagnostics/invariant.h"
#include "engine/state/varint.h"

namespace arbiter::state {

using crypto::Hash;

constexpr size_t kLeadBytes = 4;

Hash leaf_hash(const Hash& path, std::string_view value) {
  return crypto::sha256({std::string_view("\0", 1), path.view(), crypto::sha256(value).view()});
}

void settle_ties(std::span<Leaf> leaves) {
  for (size_t i = 1; i < leaves.size(); ++i) {
    if (lead_of(leaves[i - 1].path) != lead_of(leaves[i].path)) continue;
    for (Leaf& tied : leaves.subspan(i - 1, 2)) tied.path = crypto::sha256(tied.key);
  }
}

size_t count_left(std::span<const Leaf> leaves, unsigned depth) {
  ARBITER_INVARIANT(depth < kPathBits);
  // There are few, and a search would mispredict at each step.
  size_t right = 0;
  for (const Leaf& leaf : leaves) right += goes_right(leaf.path, depth) ? 1 : 0;
  return leaves.size() - right;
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

size_t Node::held_bytes() const {
  if (!children) return packed_bytes;
  return sizeof(*children) + child(false).held_bytes() + child(true).held_bytes();
}

void Node::pack(std::span<const Leaf> leaves) {
  size_t size = 0;
  for (const Leaf& leaf : leaves)
    size += kLeadBytes + varint_size(leaf.key.size()) + leaf.key.size() + Hash::kSize;
  std::unique_ptr<char[]> block(size > 0 ? new char[size] : nullptr);
  char* out = block.get();
  for (const Leaf& leaf : leaves) out += leaf.path.view().copy(out, kLeadBytes);
  for (const Leaf& leaf : leaves) {
    out = write_varint(out, leaf.key.size());
    out += leaf.key.copy(out, leaf.key.size());
    out += leaf.hash.view().copy(out, Hash::kSize);
  }
  count = leaves.size();
  packed_bytes = static_cast<uint32_t>(size);
  packed = std::move(block);
}

void Node::unpack(std::vector<Leaf>& leaves) const {
  std::string_view rest = paged_leaves();
  for (size_t i = 0; i < count; ++i) {
    Leaf& leaf = leaves.emplace_back();
    std::memcpy(leaf.path.bytes.data(), &packed[i * kLeadBytes], kLeadBytes);
    leaf.key = *take_sized(rest);
    std::memcpy(leaf.hash.bytes.data(), rest.data(), Hash::kSize);
    rest.remove_prefix(Hash::kSize);
  }
  settle_ties(leaves);
}

std::string_view Node::paged_leaves() const {
  return std::string_view(packed.get(), packed_bytes).substr(count * kLeadBytes);
}

}  // namespace arbiter::state
