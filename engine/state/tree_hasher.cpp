#include "engine/state/tree_hasher.h"

namespace arbiter::state {
namespace {

/// Enough to fill the levels, and few enough to stay in the processor's cache.
constexpr size_t kHashesAtOnce = 512;
constexpr size_t kMostHashesInBucket = kBucketLeaves * kPathBits;
constexpr crypto::Hash kNoSubtree;

}  // namespace

void TreeHasher::add_branch(Node& node, unsigned depth) {
  add({&node.child(false).hash, &node.child(true).hash, &node.hash}, depth);
}

void TreeHasher::add_bucket(Node& node, std::span<const Leaf> leaves, unsigned depth) {
  if (leaves.size() <= 1) {
    node.hash = subtree_hash(leaves, depth);
    return;
  }
  if (inner_.size() >= kHashesAtOnce) finish();
  inner_.reserve(kHashesAtOnce + kMostHashesInBucket);
  plan_into(node.hash, leaves, depth);
}

void TreeHasher::finish() {
  for (; used_levels_ > 0; --used_levels_) {
    crypto::hash_nodes(levels_[used_levels_ - 1]);
    levels_[used_levels_ - 1].clear();
  }
  inner_.clear();
}

const crypto::Hash* TreeHasher::plan(std::span<const Leaf> leaves, unsigned depth) {
  if (leaves.empty()) return &kNoSubtree;
  if (leaves.size() == 1) return &inner_.emplace_back(leaves.front().hash);
  crypto::Hash& result = inner_.emplace_back();
  plan_into(result, leaves, depth);
  return &result;
}

void TreeHasher::plan_into(crypto::Hash& result, std::span<const Leaf> leaves, unsigned depth) {
  const size_t left = count_left(leaves, depth);
  add({plan(leaves.first(left), depth + 1), plan(leaves.subspan(left), depth + 1), &result}, depth);
}

void TreeHasher::add(const crypto::NodeJob& job, unsigned depth) {
  levels_[depth].push_back(job);
  used_levels_ = std::max(used_levels_, depth + 1);
}

}  // namespace arbiter::state
