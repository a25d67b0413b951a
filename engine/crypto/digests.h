#pragma once

#include <string_view>

#include "engine/codec/bytes.h"

/// The hash of Iroha's formats.
namespace arbiter::crypto {

using Digest = codec::FixedBytes<struct DigestTag, 32>;

Digest blake2b_256(std::string_view bytes);

}  // namespace arbiter::crypto
