#include "engine/state/tree.h"

#include <algorithm>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "engine/state/proof_format.h"
#include "engine/state/tree_hasher.h"
#include "engine/state/tree_page.h"

namespace arbiter::state {
namespace {

using crypto::Hash;

struct Update {
  Hash path;
  const Diff::value_type* change = nullptr;
};

/// The cache is trimmed by the subtrees at this depth, which take turns.
constexpr unsigned kSliceDepth = 8;
constexpr size_t kSlices = size_t{1} << kSliceDepth;
constexpr size_t kPrefetchedPaths = 48;

bool lies_before(const Hash& a, const Hash& b) {
  return lead_of(a) != lead_of(b) ? lead_of(a) < lead_of(b) : a < b;
}

/// Applies updates to a bucket's leaves, both in path order. False when nothing changed.
bool merge(std::vector<Leaf>& leaves, std::span<const Update> updates) {
  bool changed = false;
  auto leaf = leaves.begin();
  for (const Update& update : updates) {
    const auto& [key, value] = *update.change;
    bool present = false;
    for (; leaf != leaves.end(); ++leaf) {
      if (lead_of(leaf->path) == lead_of(update.path)) {
        present = leaf->key == key;
        leaf->path = present ? update.path : crypto::sha256(leaf->key);
      }
      if (!lies_before(leaf->path, update.path)) break;
    }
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

void prefetch_below(const Node& node) {
  constexpr size_t kCacheLine = 64;
  if (node.children) {
    for (const Node& child : *node.children) __builtin_prefetch(&child);
  }
  for (size_t at = 0; at < node.packed_bytes; at += kCacheLine)
    __builtin_prefetch(&node.packed[at]);
}

/// Walks down for all updates in step, so that their waits for memory overlap.
void prefetch_paths(const Node& top, unsigned depth, std::span<const Update> updates) {
  std::array<const Node*, kPrefetchedPaths> nodes;
  nodes.fill(&top);
  for (bool has_more = true; std::exchange(has_more, false); ++depth) {
    for (size_t i = 0; i < updates.size(); ++i) {
      if (nodes[i] == nullptr) continue;
      const Node& node = *nodes[i];
      prefetch_below(node);
      nodes[i] = node.children ? &node.child(goes_right(updates[i].path, depth)) : nullptr;
      has_more = has_more || nodes[i] != nullptr;
    }
  }
}

/// By depth, in which each is in the order of ids.
using ChangedPages = std::array<std::vector<Item>, kPathBits>;

void encode_changed(Node& node, const Place& place, ChangedPages& pages) {
  if (!std::exchange(node.changed, false)) return;
  if (node.starts_page(place.depth))
    pages[place.depth].emplace_back(page_id(place), encode_page(node, place));
  if (!node.children) return;
  if (node.child(true).changed) prefetch_below(node.child(true));
  for (const bool right : {false, true})
    encode_changed(node.child(right), place.child(right), pages);
}

/// Pages of branches that can be dropped, by their depth.
using PagesByDepth = std::array<std::vector<Node*>, kPathBits / kBranchLevels>;

void find_unchanged(Node& node, unsigned depth, PagesByDepth& pages) {
  if (!node.children) return;
  if (!node.changed && node.starts_page(depth)) pages[depth / kBranchLevels].push_back(&node);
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
    hasher_.finish();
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
    for (const Leaf& leaf : leaves_of(*node)) {
      if (const Hash other = crypto::sha256(leaf.key); other >= path) return {rank, other == path};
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
    std::span<const Leaf> near = leaves_of(*node);
    const Leaf& leaf = leaves_.at(rank);
    for (unsigned depth = place.depth; near.size() > 1; ++depth) {
      const bool right = goes_right(leaf.path, depth);
      const size_t left = count_left(near, depth);
      proof.steps.push_back(
          {right, subtree_hash(right ? near.first(left) : near.subspan(left), depth + 1)});
      near = right ? near.subspan(left) : near.first(left);
    }
    proof.key = leaf.key;
    proof.value = values.get(leaf.key).value_or("");
    if (leaf_hash(crypto::sha256(leaf.key), proof.value) != leaf.hash) {
      throw CorruptTree(
          fmt::format("the state and its tree disagree on the key {}", codec::to_hex(leaf.key)));
    }
    return proof;
  }

  Diff take_changed() {
    ChangedPages changed;
    encode_changed(root(), {}, changed);
    changed_bytes_ = 0;
    Diff pages;
    for (std::vector<Item>& level : changed) {
      for (auto& [id, page] : level)
        pages.emplace_hint(pages.end(), std::move(id), std::move(page));
    }
    pages.merge(erased_);
    erased_.clear();
    return pages;
  }

  size_t cached_bytes() const { return cached_bytes_; }
  size_t changed_bytes() const { return changed_bytes_; }

  void trim(size_t budget_bytes) {
    for (size_t turns = 0; turns < kSlices && cached_bytes_ > budget_bytes; ++turns) {
      Node* slice = &root();
      for (unsigned depth = 0; depth < kSliceDepth && slice->children; ++depth)
        slice = &slice->child((next_slice_ >> depth & 1) != 0);
      ++next_slice_;
      drop_buckets(*slice);
    }
    // Finding the branches walks the whole cache, so make room for many rounds at once.
    if (cached_bytes_ > budget_bytes) drop_branches(budget_bytes - budget_bytes / 8);
  }

 private:
  void drop(Node& node) {
    cached_bytes_ -= node.held_bytes();
    node = Node{node.hash, node.count};
  }

  void drop_buckets(Node& node) {
    if (node.children) {
      prefetch_below(node.child(true));
      for (Node& child : *node.children) drop_buckets(child);
    } else if (node.packed && !node.changed) {
      drop(node);
    }
  }

  void drop_branches(size_t target_bytes) {
    PagesByDepth pages;
    find_unchanged(root(), 0, pages);
    for (auto level = pages.rbegin(); level != pages.rend(); ++level) {
      for (Node* node : *level) {
        if (cached_bytes_ <= target_bytes) return;
        drop(*node);
      }
    }
  }

  /// Valid until the next call.
  std::vector<Leaf>& leaves_of(const Node& bucket) {
    leaves_.clear();
    bucket.unpack(leaves_);
    return leaves_;
  }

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

  /// False when nothing changed.
  bool update(Node& node, const Place& place, std::span<const Update> updates) {
    if (updates.empty()) return false;
    const bool had_page = load(node, place).starts_page(place.depth);
    const bool changed = node.is_bucket() ? update_bucket(node, place, updates)
                                          : update_branch(node, place, updates);
    if (had_page && !node.starts_page(place.depth)) erased_[page_id(place)] = std::nullopt;
    return changed;
  }

  bool update_bucket(Node& node, const Place& place, std::span<const Update> updates) {
    if (!merge(leaves_of(node), updates)) return false;
    rebuild(node, place.depth);
    return true;
  }

  bool update_branch(Node& node, const Place& place, std::span<const Update> updates) {
    const auto goes_left = [&](const Update& one) { return !goes_right(one.path, place.depth); };
    const auto middle = std::partition_point(updates.begin(), updates.end(), goes_left);
    const auto update_child = [&](bool side, std::span<const Update> its) {
      if (updates.size() > kPrefetchedPaths && its.size() <= kPrefetchedPaths)
        prefetch_paths(node.child(side), place.depth + 1, its);
      return !its.empty() && update(node.child(side), place.child(side), its);
    };
    const bool left = update_child(false, {updates.begin(), middle});
    const bool right = update_child(true, {middle, updates.end()});
    if (!left && !right) return false;
    node.count = node.child(false).count + node.child(true).count;
    if (node.is_bucket()) {
      join_buckets(node, place);
    } else {
      mark_changed(node, place.depth);
      hasher_.add_branch(node, place.depth);
    }
    return true;
  }

  void join_buckets(Node& node, const Place& place) {
    hasher_.finish();  // The children are about to go.
    leaves_.clear();
    for (const bool right : {false, true}) {
      const Node& child = load(node.child(right), place.child(right));
      if (child.count > 0) erased_[page_id(place.child(right))] = std::nullopt;
      child.unpack(leaves_);
    }
    rebuild(node, place.depth);
  }

  /// Makes the node anew from `leaves_`.
  void rebuild(Node& node, unsigned depth) {
    const Node old = std::exchange(node, {.changed = node.changed});  // It holds their keys.
    build(node, leaves_, depth);
    cached_bytes_ += node.held_bytes() - old.held_bytes();
  }

  void build(Node& node, std::span<const Leaf> leaves, unsigned depth) {
    node.count = leaves.size();
    if (node.is_bucket()) {
      node.pack(leaves);
      hasher_.add_bucket(node, leaves, depth);
    } else {
      const size_t left = count_left(leaves, depth);
      node.children = std::make_unique<std::array<Node, 2>>();
      build(node.child(false), leaves.first(left), depth + 1);
      build(node.child(true), leaves.subspan(left), depth + 1);
      hasher_.add_branch(node, depth);
    }
    mark_changed(node, depth);
  }

  void mark_changed(Node& node, unsigned depth) {
    if (std::exchange(node.changed, true) || !node.starts_page(depth)) return;
    changed_bytes_ += node.is_bucket() ? node.packed_bytes : kBranchPageBytes;
  }

  const PageSource& source_;
  std::optional<Node> root_;
  Diff erased_;  ///< Pages that have gone since the last `take_changed`. Some may be back.
  std::vector<Leaf> leaves_;
  TreeHasher hasher_;
  size_t cached_bytes_ = 0;
  size_t changed_bytes_ = 0;
  size_t next_slice_ = 0;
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
            [](const Update& a, const Update& b) { return lies_before(a.path, b.path); });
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

size_t Tree::changed_bytes() const {
  return pages_->changed_bytes();
}

void Tree::trim(size_t budget_bytes) {
  pages_->trim(budget_bytes);
}

}  // namespace arbiter::state
