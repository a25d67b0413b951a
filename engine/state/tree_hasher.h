#pragma once

#include <array>
#include <span>
#include <vector>

#include "engine/crypto/sha256_kernel.h"
#include "engine/state/tree_node.h"

namespace arbiter::state {

/// Collects the nodes to be hashed, children before parents, and hashes them a level at a time, as
/// the nodes of a level do not wait for each other. A node must stay in place until `finish`.
class TreeHasher {
 public:
  void add_branch(Node& node, unsigned depth);
  /// `leaves` are needed only during the call.
  void add_bucket(Node& node, std::span<const Leaf> leaves, unsigned depth);
  void finish();

 private:
  /// Where the subtree's hash will be.
  const crypto::Hash* plan(std::span<const Leaf> leaves, unsigned depth);
  void plan_into(crypto::Hash& result, std::span<const Leaf> leaves, unsigned depth);
  void add(const crypto::NodeJob& job, unsigned depth);

  std::array<std::vector<crypto::NodeJob>, kPathBits> levels_;
  unsigned used_levels_ = 0;
  std::vector<crypto::Hash> inner_;  ///< Those inside buckets. It never moves.
};

}  // namespace arbiter::state
