#include "engine/state/tree_page.h"

#include "engine/diagnostics/invariant.h"
#include "engine/state/varint.h"

namespace arbiter::state {
namespace {

using crypto::Hash;

constexpr char kPageVersion = 1;
constexpr size_t kChecksumBytes = 8;
constexpr size_t kFrameBytes = 16;

std::string checksum(const Place& place, std::string_view content) {
  return std::string(crypto::sha256({page_id(place), content}).view().substr(0, kChecksumBytes));
}

void append_branch(std::string& out, const Node& node, unsigned depth) {
  for (const Node& child : *node.children) {
    append_varint(out, child.count);
    if (child.starts_page(depth + 1)) {
      out += child.hash.view();
    } else if (child.count > 0) {
      append_branch(out, child, depth + 1);
    }
  }
}

bool take_hash(std::string_view& input, Hash& hash) {
  const std::optional<Hash> taken = Hash::from_bytes(input.substr(0, Hash::kSize));
  if (!taken) return false;
  hash = *taken;
  input.remove_prefix(Hash::kSize);
  return true;
}

bool take_count(std::string_view& input, Node& node) {
  const std::optional<uint64_t> count = take_varint(input);
  node.count = count.value_or(0);
  return count.has_value();
}

bool take_branch(std::string_view& input, Node& node, unsigned depth) {
  node.children = std::make_unique<std::array<Node, 2>>();
  for (Node& child : *node.children) {
    if (!take_count(input, child)) return false;
    if (child.count == 0) continue;
    const bool taken = child.starts_page(depth + 1) ? take_hash(input, child.hash)
                                                    : take_branch(input, child, depth + 1);
    if (!taken) return false;
  }
  node.hash = crypto::hash_node(node.child(false).hash, node.child(true).hash);
  return node.count == node.child(false).count + node.child(true).count;
}

bool take_bucket(std::string_view& input, Node& node, unsigned depth) {
  std::array<Leaf, kBucketLeaves> room;
  const std::span leaves = std::span(room).first(node.count);
  for (size_t i = 0; i < leaves.size(); ++i) {
    const std::optional<std::string_view> key = take_sized(input);
    if (!key) return false;
    leaves[i] = {crypto::sha256(*key), {}, *key};
    if (!take_hash(input, leaves[i].hash)) return false;
    if (i > 0 && leaves[i - 1].path >= leaves[i].path) return false;
  }
  node.pack(leaves);
  node.hash = subtree_hash(leaves, depth);
  return true;
}

}  // namespace

std::string page_id(const Place& place) {
  // A deeper page would need 17 keys whose hashes share 256 bits.
  ARBITER_INVARIANT(place.depth < kPathBits);
  std::string id(1, static_cast<char>(place.depth));
  id += place.path.view().substr(0, (place.depth + 7) / 8);
  return id;
}

std::string encode_page(const Node& node, const Place& place) {
  ARBITER_INVARIANT(node.is_loaded() && node.starts_page(place.depth));
  std::string page;
  page.reserve(kFrameBytes + (node.is_bucket() ? node.packed_bytes : kBranchPageBytes));
  page += kPageVersion;
  append_varint(page, node.count);
  if (node.is_bucket()) {
    page += node.paged_leaves();
  } else {
    append_branch(page, node, place.depth);
  }
  page += checksum(place, page);
  return page;
}

std::optional<Node> decode_page(std::string_view page, const Place& place) {
  if (page.size() <= kChecksumBytes || page.front() != kPageVersion) return std::nullopt;
  std::string_view input = page.substr(0, page.size() - kChecksumBytes);
  if (!page.ends_with(checksum(place, input))) return std::nullopt;
  input.remove_prefix(1);

  Node node;
  if (!take_count(input, node) || !node.starts_page(place.depth)) return std::nullopt;
  const bool taken = node.is_bucket() ? take_bucket(input, node, place.depth)
                                      : take_branch(input, node, place.depth);
  if (!taken || !input.empty()) return std::nullopt;
  return node;
}

}  // namespace arbiter::state
