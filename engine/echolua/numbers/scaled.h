#pragma once

#include <bit>
#include <cstdint>

#include "engine/echolua/numbers/number.h"

/// A fold's number times 2^32. That takes 96 bits, and puts integers and fractions on one scale.
namespace arbiter::echolua::numbers {

__extension__ using Int128 = __int128;
__extension__ using Uint128 = unsigned __int128;

inline constexpr int kFractionBits = 32;
inline constexpr uint64_t kScaledOne = uint64_t{1} << kFractionBits;
inline constexpr uint64_t kFractionMask = kScaledOne - 1;

constexpr bool fits_64_bits(Int128 value) {
  return value == static_cast<int64_t>(value);
}

constexpr Uint128 magnitude(Int128 value) {
  return value < 0 ? -static_cast<Uint128>(value) : static_cast<Uint128>(value);
}

constexpr int width_in_bits(Uint128 value) {
  const auto high = static_cast<uint64_t>(value >> 64);
  return high != 0 ? 128 - std::countl_zero(high)
                   : 64 - std::countl_zero(static_cast<uint64_t>(value));
}

/// `value` / 2^`places`, to nearest with ties to even. `value` is below 2^127.
constexpr Uint128 shift_right_rounding(Uint128 value, int64_t places) {
  if (places == 0) return value;
  if (places >= 128) return 0;
  const Uint128 half = Uint128{1} << (places - 1);
  return (value + (half - 1) + (value >> places & 1)) >> places;
}

/// `number` is an integer or a fraction.
constexpr Int128 to_scaled(Number number) {
  return number.kind == Kind::kInteger ? Int128{number.bits} << kFractionBits : number.bits;
}

inline Result<Number, Fault> from_whole(Int128 whole) {
  if (!fits_64_bits(whole)) return Fault::kOverflow;
  return Number::integer(static_cast<int64_t>(whole));
}

inline Result<Number, Fault> from_scaled(Int128 scaled) {
  if ((scaled & kFractionMask) == 0) return from_whole(scaled >> kFractionBits);
  if (!fits_64_bits(scaled)) return Fault::kFractionTooLarge;
  return Number{Kind::kFraction, static_cast<int64_t>(scaled)};
}

/// `size` is at most 2^127. That one value changes its sign, and overflows with either.
inline Result<Number, Fault> from_scaled(bool negative, Uint128 size) {
  return from_scaled(static_cast<Int128>(negative ? -size : size));
}

}  // namespace arbiter::echolua::numbers
