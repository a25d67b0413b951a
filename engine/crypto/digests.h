#pragma once

#include <string_view>

#include "engine/codec/bytes.h"

/// The hashes that only contracts use.
namespace arbiter::crypto {

using Digest = codec::FixedBytes<struct DigestTag, 32>;

Digest blake2b_256(std::string_view bytes);
// These abort if OpenSSL lacks the hash, since an arbiter that went on would diverge.
Digest sha3_256(std::string_view bytes);
Digest sm3(std::string_view bytes);

}  // namespace arbiter::crypto
