#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/state/tree_node.h"

/// How the state tree is stored. Numbers are Protobuf varints.
///
///   id      the depth in bits (one byte), then the path's bytes down to that depth
///   page    version (01), count of leaves, bucket or branch, checksum
///   bucket  for each leaf in path order: the key's size, the key, the leaf's hash
///   branch  the left child, then the right child
///   child   count of leaves; then its hash if it starts a page, nothing if empty, or a branch
///
/// A bucket starts at any depth and a branch page at every fourth. The checksum is the first 8
/// bytes of SHA-256(id || all of the page before it).
namespace arbiter::state {

/// About the size of a full one.
inline constexpr size_t kBranchPageBytes = 560;

std::string page_id(const Place& place);

/// `node` must be loaded and start a page.
std::string encode_page(const Node& node, const Place& place);

/// Works out the node's hash, for the caller to compare. Nothing when the page is damaged, belongs
/// elsewhere or has another version.
std::optional<Node> decode_page(std::string_view page, const Place& place);

}  // namespace arbiter::state
