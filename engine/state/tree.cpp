#include "engine/state/tree.h"

#include <algorithm>
#include <iterator>
#include <span>
#include <utility>
#include <vector>

#include "engine/state/proof_format.h"
#include "engine/state/tree_editor.h"
#include "engine/state/tree_page.h"

namespace arbiter::state {
namespace {

using crypto::Hash;

/// The cache is trimmed by the subtrees at this depth, which take turns.
constexpr unsigned kSliceDepth = 8;
constexpr size_t kSlices = size_t{1} << kSliceDepth;
/// Fewer take less time than starting a thread.
constexpr size_t kLeastUpdatesToShare = 512;

/// By depth, in which each is in the order of ids.
using ChangedPages = std::array<std::vector<Item>, kPathBits>;

void encode_changed(Node& node, const Place& place, ChangedPages& pages) {
  if (!std::exchange(node.changed, false)) return;
  if (node.starts_page(place.depth))
    pages[place.depth].emplace_back(page_id(place), encode_page(node, place));
  if (!node.children) return;
  if (node.child(true).changed) node.child(true).prefetch_below();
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

}  // namespace

/// The part of the tree that is in memory.
class Tree::Pages {
 public:
  explicit Pages(const PageSource& source) : editor_(source), second_editor_(source) {}

  Node& root() {
    if (half_changed_) throw CorruptTree("an earlier change to the state tree failed part way");
    if (!root_) {
      root_ = editor_.read({}).value_or(Node());
      editor_.tally.cached_bytes = root_->held_bytes();
    }
    return *root_;
  }

  void apply(std::span<TreeUpdate> updates, const RunBoth& run_both) {
    Node& top = root();
    half_changed_ = true;
    if (run_both && top.children && updates.size() >= kLeastUpdatesToShare) {
      apply_by_halves(top, updates, run_both);
    } else {
      editor_.apply(top, {}, updates);
    }
    half_changed_ = false;
  }

  /// How many leaves have a smaller path, and whether one has this path.
  std::pair<uint64_t, bool> rank_of(const Hash& path) {
    uint64_t rank = 0;
    Place place;
    Node* node = &editor_.load(root(), place);
    while (!node->is_bucket()) {
      const bool right = goes_right(path, place.depth);
      if (right) rank += node->child(false).count;
      place = place.child(right);
      node = &editor_.load(node->child(right), place);
    }
    for (const Leaf& leaf : editor_.leaves_of(*node)) {
      if (const Hash other = crypto::sha256(leaf.key); other >= path) return {rank, other == path};
      ++rank;
    }
    return {rank, false};
  }

  ExistenceProof prove_leaf(uint64_t rank, const View& values) {
    ExistenceProof proof;
    Place place;
    Node* node = &editor_.load(root(), place);
    while (!node->is_bucket()) {
      const bool right = rank >= node->child(false).count;
      if (right) rank -= node->child(false).count;
      proof.steps.push_back({right, node->child(!right).hash});
      place = place.child(right);
      node = &editor_.load(node->child(right), place);
    }
    const std::vector<Leaf>& leaves = editor_.leaves_of(*node);
    const Leaf& leaf = leaves.at(rank);
    std::span<const Leaf> near = leaves;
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
    editor_.tally.changed_bytes = 0;
    Diff pages;
    for (std::vector<Item>& level : changed) {
      for (auto& [id, page] : level)
        pages.emplace_hint(pages.end(), std::move(id), std::move(page));
    }
    pages.merge(editor_.tally.erased_pages);
    editor_.tally.erased_pages.clear();
    return pages;
  }

  size_t cached_bytes() const { return editor_.tally.cached_bytes; }
  size_t changed_bytes() const { return editor_.tally.changed_bytes; }

  void trim(size_t budget_bytes) {
    for (size_t turns = 0; turns < kSlices && editor_.tally.cached_bytes > budget_bytes; ++turns) {
      Node* slice = &root();
      for (unsigned depth = 0; depth < kSliceDepth && slice->children; ++depth)
        slice = &slice->child((next_slice_ >> depth & 1) != 0);
      ++next_slice_;
      drop_buckets(*slice);
    }
    // Finding the branches walks the whole cache, so make room for many rounds at once.
    if (editor_.tally.cached_bytes > budget_bytes) drop_branches(budget_bytes - budget_bytes / 8);
  }

 private:
  void apply_by_halves(Node& top, std::span<TreeUpdate> updates, const RunBoth& run_both) {
    const auto middle = std::partition(updates.begin(), updates.end(), [](const TreeUpdate& one) {
      return !goes_right(one.path, 0);
    });
    bool left = false;
    bool right = false;
    run_both(
        [&] {
          left = editor_.apply(top.child(false), Place().child(false), {updates.begin(), middle});
        },
        [&] {
          right =
              second_editor_.apply(top.child(true), Place().child(true), {middle, updates.end()});
        });
    editor_.tally.absorb(second_editor_.tally);
    if (left || right) editor_.close(top, {});
  }

  void drop(Node& node) {
    editor_.tally.cached_bytes -= node.held_bytes();
    node = Node{node.hash, node.count};
  }

  void drop_buckets(Node& node) {
    if (node.children) {
      node.child(true).prefetch_below();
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
        if (editor_.tally.cached_bytes <= target_bytes) return;
        drop(*node);
      }
    }
  }

  TreeEditor editor_;  ///< Its tally is the tree's.
  TreeEditor second_editor_;
  std::optional<Node> root_;
  size_t next_slice_ = 0;
  bool half_changed_ = false;
};

Tree::Tree(const PageSource& pages) : pages_(std::make_unique<Pages>(pages)) {}

Tree::~Tree() = default;

void Tree::apply(const Diff& diff, const RunBoth& run_both) {
  std::vector<TreeUpdate> updates;
  updates.reserve(diff.size());
  for (const Diff::value_type& change : diff) {
    updates.push_back({crypto::sha256(change.first), &change});
  }
  pages_->apply(updates, run_both);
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
