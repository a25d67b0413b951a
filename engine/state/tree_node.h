#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/crypto/sha256.h"

/// The shape and the hashes of the state tree.
namespace arbiter::state {

inline constexpr unsigned kPathBits = 256;
/// A subtree with no more leaves than this is held as a list: a bucket.
inline constexpr uint64_t kBucketLeaves = 16;
inline constexpr unsigned kBranchLevels = 4;

/// A key's path is its SHA-256, read from the first byte's highest bit. A set bit goes right.
inline bool goes_right(const crypto::Hash& path, unsigned depth) {
  return (path.bytes[depth / 8] >> (7 - depth % 8) & 1) != 0;
}

/// The first 32 bits of a path, which mostly tell it from its neighbours.
inline uint32_t lead_of(const crypto::Hash& path) {
  const auto& bytes = path.bytes;
  return uint32_t{bytes[0]} << 24 | uint32_t{bytes[1]} << 16 | uint32_t{bytes[2]} << 8 | bytes[3];
}

crypto::Hash leaf_hash(const crypto::Hash& path, std::string_view value);

struct Leaf {
  /// Past its lead it may be zeros, unless a neighbour has the same lead.
  crypto::Hash path;
  crypto::Hash hash;
  std::string_view key;  ///< An absence proof shows the keys of both neighbours.
};

/// Gives their whole paths to the neighbours that share a lead.
void settle_ties(std::span<Leaf> leaves);
/// Of leaves in path order that share `depth` bits, how many go left.
size_t count_left(std::span<const Leaf> leaves, unsigned depth);
crypto::Hash subtree_hash(std::span<const Leaf> leaves, unsigned depth);

/// Where a node is: the first `depth` bits of `path`. The other bits are zero.
struct Place {
  crypto::Hash path;
  unsigned depth = 0;

  Place child(bool right) const;
};

/// The shape follows from the counts alone, so equal states have equal pages.
struct Node {
  crypto::Hash hash;
  uint64_t count = 0;    ///< Of the leaves below.
  bool changed = false;  ///< Since pages were last taken. Then so are all nodes above.
  uint32_t packed_bytes = 0;
  // A bucket has leaves, and any other node children. Neither until loaded.
  /// Their leads, and then the leaves as a page has them. One block keeps a key under 64 bytes.
  std::unique_ptr<char[]> packed;
  std::unique_ptr<std::array<Node, 2>> children;

  bool is_bucket() const { return count <= kBucketLeaves; }
  bool is_loaded() const { return count == 0 || children != nullptr || packed != nullptr; }
  bool starts_page(unsigned depth) const {
    return is_bucket() ? count > 0 : depth % kBranchLevels == 0;
  }

  Node& child(bool right) const { return (*children)[right ? 1 : 0]; }
  /// The memory that this node and all loaded below it point to.
  size_t held_bytes() const;

  void prefetch_below() const {
    constexpr size_t kCacheLine = 64;
    if (children) {
      for (const Node& below : *children) __builtin_prefetch(&below.count);
    }
    for (size_t at = 0; at < packed_bytes; at += kCacheLine) __builtin_prefetch(&packed[at]);
    // GCC takes a function that only prefetches for one with no effect, and drops its calls.
    asm volatile("");
  }

  /// Sets `count` and copies the leaves, which are in path order.
  void pack(std::span<const Leaf> leaves);
  /// Appends them. Their keys point into the node.
  void unpack(std::vector<Leaf>& leaves) const;
  std::string_view paged_leaves() const;
};

}  // namespace arbiter::state
