#pragma once

#include <initializer_list>
#include <string_view>

#include "engine/codec/bytes.h"

namespace arbiter::crypto {

using Hash = codec::FixedBytes<struct HashTag, 32>;

Hash sha256(std::string_view bytes);
/// The hash of the parts, one after another.
Hash sha256(std::initializer_list<std::string_view> parts);

/// SHA-256(00 || bytes) and SHA-256(01 || left || right), as both Merkle trees use them.
Hash hash_leaf(std::string_view bytes);
Hash hash_node(const Hash& left, const Hash& right);

}  // namespace arbiter::crypto
