#pragma once

#include <span>
#include <vector>

#include "engine/state/tree.h"
#include "engine/state/tree_hasher.h"

namespace arbiter::state {

struct TreeUpdate {
  crypto::Hash path;
  const Diff::value_type* change = nullptr;
};

/// What loading and changing nodes has added up to.
struct TreeTally {
  Diff erased_pages;        ///< Some may be back.
  size_t cached_bytes = 0;  ///< A loss wraps around.
  size_t changed_bytes = 0;

  /// Leaves `other` empty.
  void absorb(TreeTally& other);
};

/// Loads and changes a tree's nodes. Two may work at once, on subtrees that lie apart.
class TreeEditor {
 public:
  /// `source` must outlive this.
  explicit TreeEditor(const PageSource& source) : source_(source) {}

  std::optional<Node> read(const Place& place) const;
  Node& load(Node& node, const Place& place);
  /// Valid until the next call of any method.
  std::vector<Leaf>& leaves_of(const Node& bucket);

  /// `updates` must lie below the node, and are sorted here. False when nothing changed.
  bool apply(Node& node, const Place& place, std::span<TreeUpdate> updates);
  /// For a branch whose children have been changed one by one.
  void close(Node& node, const Place& place);

  TreeTally tally;

 private:
  bool update(Node& node, const Place& place, std::span<const TreeUpdate> updates);
  bool update_branch(Node& node, const Place& place, std::span<const TreeUpdate> updates);
  void sum_children(Node& node, const Place& place);
  void join_buckets(Node& node, const Place& place);
  /// Makes the node anew from `leaves_`.
  void rebuild(Node& node, const Place& place);
  void build(Node& node, std::span<const Leaf> leaves, unsigned depth);
  void mark_changed(Node& node, unsigned depth);

  const PageSource& source_;
  std::vector<Leaf> leaves_;
  TreeHasher hasher_;
};

}  // namespace arbiter::state
