#include "engine/state/tree.h"

#include <algorithm>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "engine/state/proof_format.h"
#include "engine/state/tree_node.h"
#include "engine/state/tree_page.h"

namespace arbiter::state {
namespace {

using crypto::Hash;

struct Update {
  Hash path;
  const Diff::value_type* change = nullptr;
};

/// Applies updates to a bucket's leaves, both in path order. False when nothing changed.
bool merge(std::vector<Leaf>& leaves, std::span<const Update> updates) {
  bool changed = false;
  auto leaf = leaves.begin();
  for (const Update& update : updates) {
    while (leaf != leaves.end() && leaf->path < update.path) ++leaf;
    const bool present = leaf != leaves.end() && leaf->path == update.path;
    const auto& [key, value] = *update.change;
    if (!value) {
      if (present) leaf = leaves.erase(leaf);
      changed = changed || present;
      continue;
    }
    const Hash hash = leaf_hash(update.path, *value);
    changed = changed || !present || leaf->hash != hash;
    if (present) {
      leaf->hash = hash;
    } else {
      leaf = leaves.insert(leaf, {update.path, hash, key});
    }
  }
  return changed;
}

/// A new subtree, which takes the leaves' keys.
Node build(std::span<Leaf> leaves, unsigned depth) {
  Node node{.count = leaves.size(), .changed = true};
  if (node.is_bucket()) {
    node.hash = subtree_hash(leaves, depth);
    node.leaves.assign(std::move_iterator(leaves.begin()), std::move_iterator(leaves.end()));
    return node;
  }
  const size_t left = count_left(leaves, depth);
  node.children = std::make_unique<std::array<Node, 2>>();
  node.child(false) = build(leaves.first(left), depth + 1);
  node.child(true) = build(leaves.subspan(left), depth + 1);
  node.sum_children();
  return node;
}

void encode_changed(Node& node, const Place& place, Diff& pages) {
  if (!std::exchange(node.changed, false)) return;
  if (node.starts_page(place.depth)) pages[page_id(place)] = encode_page(node, place);
  if (!node.children) return;
  for (const bool right : {false, true})
    encode_changed(node.child(right), place.child(right), pages);
}

/// Pages that can be dropped, by their depth. Buckets count as the deepest of all.
using PagesByDepth = std::array<std::vector<Node*>, kPathBits / kBranchLevels + 1>;

void find_unchanged(Node& node, unsigned depth, PagesByDepth& pages) {
  if (!node.changed && node.is_loaded() && node.starts_page(depth)) {
    (node.is_bucket() ? pages.back() : pages[depth / kBranchLevels]).push_back(&node);
  }
  if (!node.children) return;
  for (Node& child : *node.children) find_unchanged(child, depth + 1, pages);
}

[[noreturn]] void throw_bad_page(const Place& place, std::string_view fault) {
  throw CorruptTree(
      fmt::format("page {} of the state tree {}", codec::to_hex(page_id(place)), fault));
}

}  // namespace

/// The part of the tree that is in memory.
class Tree::Pages {
 public:
  explicit Pages(const PageSource& source) : source_(source) {}

  Node& root() {
    if (half_changed_) throw CorruptTree("an earlier change to the state tree failed part way");
    if (!root_) {
      root_ = read({}).value_or(Node());
      cached_bytes_ = root_->held_bytes();
    }
    return *root_;
  }

  void apply(std::span<const Update> updates) {
    Node& top = root();
    half_changed_ = true;
    update(top, {}, updates);
    half_changed_ = false;
  }

  /// How many leaves have a smaller path, and whether one has this path.
  std::pair<uint64_t, bool> rank_of(const Hash& path) {
    uint64_t rank = 0;
    Place place;
    Node* node = &load(root(), place);
    while (!node->is_bucket()) {
      const bool right = goes_right(path, place.depth);
      if (right) rank += node->child(false).count;
      place = place.child(right);
      node = &load(node->child(right), place);
    }
    for (const Leaf& leaf : node->leaves) {
      if (leaf.path >= path) return {rank, leaf.path == path};
      ++rank;
    }
    return {rank, false};
  }

  ExistenceProof prove_leaf(uint64_t rank, const View& values) {
    ExistenceProof proof;
    Place place;
    Node* node = &load(root(), place);
    while (!node->is_bucket()) {
      const bool right = rank >= node->child(false).count;
      if (right) rank -= node->child(false).count;
      proof.steps.push_back({right, node->child(!right).hash});
      place = place.child(right);
      node = &load(node->child(right), place);
    }
    const Leaf& leaf = node->leaves.at(rank);
    std::span<const Leaf> near = node->leaves;
    for (unsigned depth = place.depth; near.size() > 1; ++depth) {
      const bool right = goes_right(leaf.path, depth);
      const size_t left = count_left(near, depth);
      proof.steps.push_back(
          {right, subtree_hash(right ? near.first(left) : near.subspan(left), depth + 1)});
      near = right ? near.subspan(left) : near.first(left);
    }
    proof.key = leaf.key;
    proof.value = values.get(leaf.key).value_or("");
    if (leaf_hash(leaf.path, proof.value) != leaf.hash) {
      throw CorruptTree(
          fmt::format("the state and its tree disagree on the key {}", codec::to_hex(leaf.key)));
    }
    return proof;
  }

  Diff take_changed() {
    encode_changed(root(), {}, erased_);
    return std::exchange(erased_, {});
  }

  size_t cached_bytes() const { return cached_bytes_; }

  void trim(size_t budget_bytes) {
    if (cached_bytes_ <= budget_bytes) return;
    // Finding the pages walks the whole cache, so make room for many rounds at once.
    const size_t target_bytes = budget_bytes - budget_bytes / 8;
    PagesByDepth pages;
    find_unchanged(root(), 0, pages);
    for (auto level = pages.rbegin(); level != pages.rend(); ++level) {
      for (Node* node : *level) {
        if (cached_bytes_ <= target_bytes) return;
        cached_bytes_ -= node->held_bytes();
        *node = Node{node->hash, node->count};
      }
    }
  }

 private:
  std::optional<Node> read(const Place& place) const {
    const std::optional<std::string> page = source_.load_page(page_id(place));
    if (!page) return std::nullopt;
    std::optional<Node> node = decode_page(*page, place);
    if (!node) throw_bad_page(place, "is damaged or has an unknown version");
    return node;
  }

  Node& load(Node& node, const Place& place) {
    if (node.is_loaded()) return node;
    std::optional<Node> stored = read(place);
    if (!stored) throw_bad_page(place, "is missing");
    if (stored->hash != node.hash || stored->count != node.count) {
      throw_bad_page(place, "does not match the page above it");
    }
    cached_bytes_ += stored->held_bytes();
    return node = std::move(*stored);
  }

  void update(Node& node, const Place& place, std::span<const Update> updates) {
    if (updates.empty()) return;
    const bool had_page = load(node, place).starts_page(place.depth);
    if (node.is_bucket()) {
      update_bucket(node, place, updates);
    } else {
      update_branch(node, place, updates);
    }
    if (had_page && !node.starts_page(place.depth)) erased_[page_id(place)] = std::nullopt;
  }

  void update_bucket(Node& node, const Place& place, std::span<const Update> updates) {
    const size_t old_bytes = node.held_bytes();
    if (!merge(node.leaves, updates)) return;
    if (node.leaves.size() == node.count && node.leaves.capacity() == node.count) {
      node.hash = subtree_hash(node.leaves, place.depth);
      node.changed = true;
    } else {
      node = build(node.leaves, place.depth);
    }
    cached_bytes_ += node.held_bytes() - old_bytes;
  }

  void update_branch(Node& node, const Place& place, std::span<const Update> updates) {
    const auto goes_left = [&](const Update& one) { return !goes_right(one.path, place.depth); };
    const auto middle = std::partition_point(updates.begin(), updates.end(), goes_left);
    update(node.child(false), place.child(false), {updates.begin(), middle});
    update(node.child(true), place.child(true), {middle, updates.end()});
    if (!node.child(false).changed && !node.child(true).changed) return;
    node.changed = true;
    node.sum_children();
    if (node.is_bucket()) join_buckets(node, place);
  }

  void join_buckets(Node& node, const Place& place) {
    for (const bool right : {false, true}) load(node.child(right), place.child(right));
    cached_bytes_ -= node.held_bytes();
    node.leaves.reserve(node.count);
    for (const bool right : {false, true}) {
      std::vector<Leaf>& leaves = node.child(right).leaves;
      if (!leaves.empty()) erased_[page_id(place.child(right))] = std::nullopt;
      std::move(leaves.begin(), leaves.end(), std::back_inserter(node.leaves));
    }
    node.children.reset();
    cached_bytes_ += node.held_bytes();
  }

  const PageSource& source_;
  std::optional<Node> root_;
  Diff erased_;  ///< Pages that have gone since the last `take_changed`. Some may be back.
  size_t cached_bytes_ = 0;
  bool half_changed_ = false;
};

Tree::Tree(const PageSource& pages) : pages_(std::make_unique<Pages>(pages)) {}

Tree::~Tree() = default;

void Tree::apply(const Diff& diff) {
  std::vector<Update> updates;
  updates.reserve(diff.size());
  for (const Diff::value_type& change : diff) {
    updates.push_back({crypto::sha256(change.first), &change});
  }
  std::sort(updates.begin(), updates.end(),
            [](const Update& a, const Update& b) { return a.path < b.path; });
  pages_->apply(updates);
}

Hash Tree::root() const {
  return pages_->root().hash;
}

std::string Tree::prove(std::string_view key, const View& values) {
  const uint64_t count = pages_->root().count;
  ARBITER_INVARIANT(count > 0);
  AbsenceProof absence{crypto::sha256(key)};
  const auto [rank, present] = pages_->rank_of(absence.path);
  if (present) return encode_proof(pages_->prove_leaf(rank, values));
  if (rank > 0) absence.left = pages_->prove_leaf(rank - 1, values);
  if (rank < count) absence.right = pages_->prove_leaf(rank, values);
  return encode_proof(absence);
}

Diff Tree::take_changed_pages() {
  return pages_->take_changed();
}

size_t Tree::cached_bytes() const {
  return pages_->cached_bytes();
}

void Tree::trim(size_t budget_bytes) {
  pages_->trim(budget_bytes);
}

}  // namespace arbiter::state
