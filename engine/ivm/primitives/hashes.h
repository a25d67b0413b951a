#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "engine/crypto/digests.h"

/// The hashes, and the steps of hashes, that only contracts use.
namespace arbiter::ivm {

inline constexpr size_t kSha256BlockBytes = 64;
inline constexpr size_t kSha3BlockBytes = 136;

using Sha256State = std::array<uint32_t, 8>;
using KeccakState = std::array<uint64_t, 25>;

crypto::Digest sha3_256(std::string_view bytes);
crypto::Digest sm3(std::string_view bytes);
crypto::Digest blake2s_256(std::string_view bytes);

// Each takes exactly one block.
void sha256_compress_block(Sha256State& state, std::string_view block);
void sha3_absorb_block(KeccakState& state, std::string_view block);

}  // namespace arbiter::ivm
