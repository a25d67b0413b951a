#include "engine/state/tree_editor.h"

#include <algorithm>
#include <utility>

#include "engine/state/tree_page.h"

namespace arbiter::state {
namespace {

using crypto::Hash;

constexpr size_t kPrefetchedPaths = 48;

bool lies_before(const Hash& a, const Hash& b) {
  return lead_of(a) != lead_of(b) ? lead_of(a) < lead_of(b) : a < b;
}

/// Applies updates to a bucket's leaves, both in path order. False when nothing changed.
bool merge(std::vector<Leaf>& leaves, std::span<const TreeUpdate> updates) {
  bool changed = false;
  auto leaf = leaves.begin();
  for (const TreeUpdate& update : updates) {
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

/// Walks down for all updates in step, so that their waits for memory overlap.
void prefetch_paths(const Node& top, unsigned depth, std::span<const TreeUpdate> updates) {
  std::array<const Node*, kPrefetchedPaths> nodes;
  nodes.fill(&top);
  for (bool has_more = true; std::exchange(has_more, false); ++depth) {
    for (size_t i = 0; i < updates.size(); ++i) {
      if (nodes[i] == nullptr) continue;
      const Node& node = *nodes[i];
      node.prefetch_below();
      nodes[i] = node.children ? &node.child(goes_right(updates[i].path, depth)) : nullptr;
      has_more = has_more || nodes[i] != nullptr;
    }
  }
}

[[noreturn]] void throw_bad_page(const Place& place, std::string_view fault) {
  throw CorruptTree(
      fmt::format("page {} of the state tree {}", codec::to_hex(page_id(place)), fault));
}

}  // namespace

void TreeTally::absorb(TreeTally& other) {
  erased_pages.merge(other.erased_pages);
  cached_bytes += other.cached_bytes;
  changed_bytes += other.changed_bytes;
  other = {};
}

std::optional<Node> TreeEditor::read(const Place& place) const {
  const std::optional<std::string> page = source_.load_page(page_id(place));
  if (!page) return std::nullopt;
  std::optional<Node> node = decode_page(*page, place);
  if (!node) throw_bad_page(place, "is damaged or has an unknown version");
  return node;
}

Node& TreeEditor::load(Node& node, const Place& place) {
  if (node.is_loaded()) return node;
  std::optional<Node> stored = read(place);
  if (!stored) throw_bad_page(place, "is missing");
  if (stored->hash != node.hash || stored->count != node.count) {
    throw_bad_page(place, "does not match the page above it");
  }
  tally.cached_bytes += stored->held_bytes();
  return node = std::move(*stored);
}

std::vector<Leaf>& TreeEditor::leaves_of(const Node& bucket) {
  leaves_.clear();
  bucket.unpack(leaves_);
  return leaves_;
}

bool TreeEditor::apply(Node& node, const Place& place, std::span<TreeUpdate> updates) {
  std::sort(updates.begin(), updates.end(),
            [](const TreeUpdate& a, const TreeUpdate& b) { return lies_before(a.path, b.path); });
  const bool changed = !updates.empty() && update(node, place, updates);
  hasher_.finish();
  return changed;
}

void TreeEditor::close(Node& node, const Place& place) {
  sum_children(node, place);
  hasher_.finish();
}

bool TreeEditor::update(Node& node, const Place& place, std::span<const TreeUpdate> updates) {
  if (!load(node, place).is_bucket()) return update_branch(node, place, updates);
  if (!merge(leaves_of(node), updates)) return false;
  rebuild(node, place);
  return true;
}

bool TreeEditor::update_branch(Node& node, const Place& place,
                               std::span<const TreeUpdate> updates) {
  const auto goes_left = [&](const TreeUpdate& one) { return !goes_right(one.path, place.depth); };
  const auto middle = std::partition_point(updates.begin(), updates.end(), goes_left);
  const auto update_child = [&](bool side, std::span<const TreeUpdate> its) {
    if (updates.size() > kPrefetchedPaths && its.size() <= kPrefetchedPaths)
      prefetch_paths(node.child(side), place.depth + 1, its);
    return !its.empty() && update(node.child(side), place.child(side), its);
  };
  const bool left = update_child(false, {updates.begin(), middle});
  const bool right = update_child(true, {middle, updates.end()});
  if (left || right) sum_children(node, place);
  return left || right;
}

void TreeEditor::sum_children(Node& node, const Place& place) {
  const uint64_t count = node.child(false).count + node.child(true).count;
  if (count <= kBucketLeaves) return join_buckets(node, place);
  node.count = count;
  mark_changed(node, place.depth);
  hasher_.add_branch(node, place.depth);
}

void TreeEditor::join_buckets(Node& node, const Place& place) {
  hasher_.finish();  // The children are about to go.
  leaves_.clear();
  for (const bool right : {false, true}) {
    const Node& child = load(node.child(right), place.child(right));
    if (child.count > 0) tally.erased_pages[page_id(place.child(right))] = std::nullopt;
    child.unpack(leaves_);
  }
  rebuild(node, place);
}

void TreeEditor::rebuild(Node& node, const Place& place) {
  const Node old = std::exchange(node, {.changed = node.changed});  // It holds their keys.
  build(node, leaves_, place.depth);
  tally.cached_bytes += node.held_bytes() - old.held_bytes();
  if (old.starts_page(place.depth) && !node.starts_page(place.depth))
    tally.erased_pages[page_id(place)] = std::nullopt;
}

void TreeEditor::build(Node& node, std::span<const Leaf> leaves, unsigned depth) {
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

void TreeEditor::mark_changed(Node& node, unsigned depth) {
  if (std::exchange(node.changed, true) || !node.starts_page(depth)) return;
  tally.changed_bytes += node.is_bucket() ? node.packed_bytes : kBranchPageBytes;
}

}  // namespace arbiter::state
