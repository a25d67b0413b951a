#pragma once

#include <array>
#include <cstdint>

/// Single rounds of AES, which libraries do not offer.
namespace arbiter::ivm {

/// By columns, as in FIPS 197.
using AesBlock = std::array<uint8_t, 16>;

/// SubBytes, ShiftRows, MixColumns and AddRoundKey.
AesBlock aes_round(const AesBlock& state, const AesBlock& key);
/// Undoes `aes_round`. That is not the order of x86's AESDEC.
AesBlock aes_inverse_round(const AesBlock& state, const AesBlock& key);

}  // namespace arbiter::ivm
