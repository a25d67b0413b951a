#pragma once

#include <array>
#include <cstdint>
#include <string_view>

/// Poseidon's permutation on BN254's scalars: 8 full rounds, 56 partial ones, and fifth powers.
namespace arbiter::ivm {

// The opcodes: the low 64 bits of the first element. The first has a zero for its third word.
uint64_t poseidon2(uint64_t first, uint64_t second);
uint64_t poseidon6(const std::array<uint64_t, 6>& words);

/// Iroha's sponge of width 3 over little-endian words, then a one, and a zero if they are odd in
/// number. It gives the first element, little-endian.
std::array<uint8_t, 32> poseidon_sponge(std::string_view bytes);

}  // namespace arbiter::ivm
