#include "engine/state/tree_page.h"

#include "engine/diagnostics/invariant.h"
#include "engine/state/varint.h"

namespace arbiter::state {
namespace {

using crypto::Hash;

constexpr char kPageVersion = 1;
constexpr size_t kChecksumBytes = 8;
constexpr size_t kUsualPageBytes = 1024;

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
  const uint64_t stated = node.count;
  node.sum_children();
  return node.count == stated;
}

bool take_bucket(std::string_view& input, Node& node, unsigned depth) {
  node.leaves.reserve(node.count);
  while (node.leaves.size() < node.count) {
    const std::optional<std::string_view> key = take_sized(input);
    if (!key) return false;
    Leaf leaf{crypto::sha256(*key), {}, std::string(*key)};
    if (!take_hash(input, leaf.hash)) return false;
    if (!node.leaves.empty() && node.leaves.back().path >= leaf.path) return false;
    node.leaves.push_back(std::move(leaf));
  }
  node.hash = subtree_hash(node.leaves, depth);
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
  page.reserve(kUsualPageBytes);
  page += kPageVersion;
  append_varint(page, node.count);
  for (const Leaf& leaf : node.leaves) {
    append_sized(page, leaf.key);
    page += leaf.hash.view();
  }
  if (!node.is_bucket()) append_branch(page, node, place.depth);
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
