#include "engine/crypto/merkle_log.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "engine/crypto/sha256_kernel.h"
#include "engine/diagnostics/invariant.h"

namespace arbiter::crypto {
namespace {

/// The leaves in the left child of a tree of `size` > 1.
uint64_t left_size(uint64_t size) {
  return std::bit_floor(size - 1);
}

/// The root of the node over leaves [begin, begin + size).
Hash range_root(uint64_t begin, uint64_t size, const SubtreeLookup& subtree) {
  if (std::has_single_bit(size)) {
    const unsigned level = std::countr_zero(size);
    return subtree(level, begin >> level);
  }
  const uint64_t left = left_size(size);
  return hash_node(range_root(begin, left, subtree),
                   range_root(begin + left, size - left, subtree));
}

/// A way up from node `index` of a level whose last node is `last`.
class Ascent {
 public:
  Ascent(uint64_t index, uint64_t last) : index_(index), last_(last) {}

  bool at_root() const { return last_ == 0; }

  /// Goes up past the next sibling, and tells whether it was on the left.
  bool pass_sibling() {
    // The last node of a level rises unpaired until it is a right child.
    while (index_ == last_ && index_ % 2 == 0) rise();
    const bool on_left = index_ % 2 == 1;
    rise();
    return on_left;
  }

 private:
  void rise() {
    index_ /= 2;
    last_ /= 2;
  }

  uint64_t index_;
  uint64_t last_;
};

}  // namespace

Hash LogFrontier::root() const {
  if (peaks.empty()) return sha256(std::string_view());
  Hash hash = peaks.back();
  for (size_t i = peaks.size() - 1; i-- > 0;) hash = hash_node(peaks[i], hash);
  return hash;
}

LogSegment::LogSegment(const LogFrontier& before, std::vector<Hash> leaves) {
  ARBITER_INVARIANT(std::ssize(before.peaks) == std::popcount(before.size));
  after_.size = before.size + leaves.size();
  auto old_peak = before.peaks.rbegin();
  std::vector<Hash> nodes = std::move(leaves);
  std::vector<NodeJob> jobs;
  for (uint64_t first = before.size, end = after_.size; end > 0; first /= 2, end /= 2) {
    // With the old peak in front, every level starts at a left child.
    if (first % 2 == 1) nodes.insert(nodes.begin(), *old_peak++);
    if (end % 2 == 1) after_.peaks.push_back(nodes.back());
    std::vector<Hash> parents(nodes.size() / 2);
    jobs.resize(parents.size());
    for (size_t i = 0; i < jobs.size(); ++i)
      jobs[i] = {&nodes[2 * i], &nodes[2 * i + 1], &parents[i]};
    hash_nodes(jobs);
    levels_.push_back({first - first % 2, std::exchange(nodes, std::move(parents))});
  }
  std::reverse(after_.peaks.begin(), after_.peaks.end());
  root_ = after_.root();

  edges_.resize(levels_.size());
  std::optional<Hash> edge;
  for (size_t level = 0; level + 1 < levels_.size(); ++level) {
    if ((after_.size >> level) % 2 == 1) {
      const Hash& peak = levels_[level].nodes.back();
      edge = edge ? hash_node(peak, *edge) : peak;
    }
    edges_[level + 1] = edge;
  }
}

std::vector<Hash> LogSegment::inclusion_proof(uint64_t index) const {
  ARBITER_INVARIANT(index < after_.size);
  std::vector<Hash> proof;
  proof.reserve(levels_.size());
  for (unsigned level = 0; level < levels_.size(); ++level) {
    const uint64_t sibling = (index >> level) ^ 1U;
    const uint64_t perfect = after_.size >> level;
    if (sibling < perfect) {
      proof.push_back(subtree(level, sibling));
    } else if (sibling == perfect && edges_[level]) {
      proof.push_back(*edges_[level]);
    }
  }
  return proof;
}

Hash LogSegment::subtree(unsigned level, uint64_t index) const {
  ARBITER_INVARIANT(level < levels_.size());
  const Level& row = levels_[level];
  ARBITER_INVARIANT(index >= row.first_index && index - row.first_index < row.nodes.size());
  return row.nodes[index - row.first_index];
}

std::vector<Hash> leaves_of(std::span<const std::string> items) {
  std::vector<Hash> leaves;
  leaves.reserve(items.size());
  for (const std::string& item : items) leaves.push_back(hash_leaf(item));
  return leaves;
}

Hash log_root(std::span<const Hash> leaves) {
  if (leaves.empty()) return LogFrontier().root();
  if (leaves.size() == 1) return leaves.front();
  const uint64_t left = left_size(leaves.size());
  return hash_node(log_root(leaves.first(left)), log_root(leaves.subspan(left)));
}

std::vector<Hash> consistency_proof(uint64_t old_size, uint64_t new_size,
                                    const SubtreeLookup& subtree) {
  ARBITER_INVARIANT(old_size > 0 && old_size <= new_size);
  std::vector<Hash> proof;
  uint64_t begin = 0;
  uint64_t end = new_size;
  while (end != old_size) {
    const uint64_t middle = begin + left_size(end - begin);
    if (old_size <= middle) {
      proof.push_back(range_root(middle, end - middle, subtree));
      end = middle;
    } else {
      proof.push_back(range_root(begin, middle - begin, subtree));
      begin = middle;
    }
  }
  // A node that starts at leaf 0 is the old root, which the verifier has.
  if (begin > 0) proof.push_back(range_root(begin, end - begin, subtree));
  std::reverse(proof.begin(), proof.end());
  return proof;
}

bool verify_inclusion(uint64_t index, uint64_t size, const Hash& leaf, std::span<const Hash> proof,
                      const Hash& root) {
  if (index >= size) return false;
  Ascent ascent(index, size - 1);
  Hash hash = leaf;
  for (const Hash& sibling : proof) {
    if (ascent.at_root()) return false;
    hash = ascent.pass_sibling() ? hash_node(sibling, hash) : hash_node(hash, sibling);
  }
  return ascent.at_root() && hash == root;
}

bool verify_consistency(uint64_t old_size, uint64_t new_size, const Hash& old_root,
                        const Hash& new_root, std::span<const Hash> proof) {
  if (old_size == 0 || old_size > new_size) return false;
  if (old_size == new_size) return proof.empty() && old_root == new_root;

  // Both roots are rebuilt from the old log's last peak.
  Hash old_hash = old_root;
  if (!std::has_single_bit(old_size)) {
    if (proof.empty()) return false;
    old_hash = proof.front();
    proof = proof.subspan(1);
  }
  Hash new_hash = old_hash;
  const int level = std::countr_zero(old_size);
  Ascent ascent((old_size - 1) >> level, (new_size - 1) >> level);
  for (const Hash& sibling : proof) {
    if (ascent.at_root()) return false;
    if (ascent.pass_sibling()) {
      old_hash = hash_node(sibling, old_hash);
      new_hash = hash_node(sibling, new_hash);
    } else {
      new_hash = hash_node(new_hash, sibling);
    }
  }
  return ascent.at_root() && old_hash == old_root && new_hash == new_root;
}

}  // namespace arbiter::crypto
