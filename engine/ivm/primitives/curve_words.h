#pragma once

#include <cstdint>
#include <optional>

/// Upstream's opcodes on BLS12-381. An operand n stands for n times the group's generator, and a
/// result is the first eight bytes of a compressed element, read as little-endian.
namespace arbiter::ivm {

uint64_t curve_sum_word(uint64_t left, uint64_t right);
uint64_t curve_product_word(uint64_t point, uint64_t scalar);
/// The second generator is 7 times the first.
uint64_t commitment_word(uint64_t value, uint64_t blinding);
/// Nothing when an operand is zero, since a pairing of one has no compressed form.
std::optional<uint64_t> pairing_word(uint64_t in_g1, uint64_t in_g2);

}  // namespace arbiter::ivm
