#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/crypto/sha256.h"

/// The append-only Merkle tree of RFC 6962. Leaves are given as `hash_leaf` results.
namespace arbiter::crypto {

/// All that must be kept of a log to extend it: the roots of its perfect subtrees, largest first.
/// There is one for each set bit of `size`.
struct LogFrontier {
  uint64_t size = 0;
  std::vector<Hash> peaks;

  Hash root() const;
};

/// The root of the perfect subtree over leaves [index << level, (index + 1) << level).
using SubtreeLookup = std::function<Hash(unsigned level, uint64_t index)>;

/// A run of new leaves on top of a frontier. It proves each of them under the new root, with no
/// need for older leaves. Immutable, so threads may share it.
class LogSegment {
 public:
  LogSegment(const LogFrontier& before, std::vector<Hash> leaves);

  const LogFrontier& after() const { return after_; }
  const Hash& root() const { return root_; }

  /// For a leaf of this segment, by its index in the whole log.
  std::vector<Hash> inclusion_proof(uint64_t index) const;

  /// A perfect subtree whose last leaf is in this segment, or a peak of the frontier before it.
  Hash subtree(unsigned level, uint64_t index) const;

 private:
  struct Level {
    uint64_t first_index = 0;
    std::vector<Hash> nodes;
  };

  std::vector<Level> levels_;
  /// By level: the root over the leaves that follow its last perfect subtree, if any do.
  std::vector<std::optional<Hash>> edges_;
  LogFrontier after_;
  Hash root_;
};

std::vector<Hash> leaves_of(std::span<const std::string> items);
Hash log_root(std::span<const Hash> leaves);

/// Requires 0 < old_size <= new_size.
std::vector<Hash> consistency_proof(uint64_t old_size, uint64_t new_size,
                                    const SubtreeLookup& subtree);

bool verify_inclusion(uint64_t index, uint64_t size, const Hash& leaf, std::span<const Hash> proof,
                      const Hash& root);

/// False when `old_size` is 0: every log extends the empty one, so there is nothing to prove.
bool verify_consistency(uint64_t old_size, uint64_t new_size, const Hash& old_root,
                        const Hash& new_root, std::span<const Hash> proof);

}  // namespace arbiter::crypto
