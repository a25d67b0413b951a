#include "engine/echolua/numbers/fold_text.h"

#include <algorithm>

namespace arbiter::echolua::numbers::fold {
namespace {

constexpr int64_t kMaxWholeDigits = 19;
constexpr int64_t kMaxHexadecimalDigits = 16;
constexpr int kMaxScaledBits = 64 + kFractionBits;
/// Every point halfway between two fractions has this many decimal places, so later digits can only
/// break a tie.
constexpr int64_t kDecidingPlaces = kFractionBits + 1;

std::optional<Uint128> scale_decimal(const Numeral& numeral) {
  const int64_t first = numeral.next_nonzero();
  if (first == numeral.digit_count()) return 0;
  const int64_t point = static_cast<int64_t>(numeral.whole.size()) + numeral.exponent;
  if (point - first > kMaxWholeDigits) return std::nullopt;
  uint64_t whole = 0;
  for (int64_t index = first; index < point; ++index) whole = whole * 10 + numeral.digit(index);

  // The fraction in halves of the last bit, by long multiplication from its last digit.
  const int64_t end = std::min(point + kDecidingPlaces, numeral.digit_count());
  bool inexact = numeral.next_nonzero(end) < numeral.digit_count();
  uint64_t halves = 0;
  for (int64_t index = end - 1; index >= point; --index) {
    halves += numeral.digit(index) * 2 * kScaledOne;
    inexact |= halves % 10 != 0;
    halves /= 10;
  }
  const Uint128 quarters = Uint128{whole} << (kFractionBits + 2) | halves << 1 | inexact;
  return shift_right_rounding(quarters, 2);
}

std::optional<Uint128> scale_hexadecimal(const Numeral& numeral) {
  const auto [mantissa, exponent] = numeral.binary();
  if (mantissa == 0) return 0;
  const int64_t places = exponent + kFractionBits;
  if (width_in_bits(mantissa) + places > kMaxScaledBits) return std::nullopt;
  return places >= 0 ? mantissa << places : shift_right_rounding(mantissa, -places);
}

}  // namespace

std::optional<Number> value_of(const Numeral& numeral) {
  if (numeral.is_hexadecimal && numeral.is_integer()) {
    if (numeral.digit_count() - numeral.next_nonzero() > kMaxHexadecimalDigits) return std::nullopt;
    return Number::integer(numeral.bit_pattern());
  }
  const auto size = numeral.is_hexadecimal ? scale_hexadecimal(numeral) : scale_decimal(numeral);
  if (!size) return std::nullopt;
  const Result<Number, Fault> number = from_scaled(numeral.negative, *size);
  return number ? std::optional(*number) : std::nullopt;
}

std::string fraction_to_text(Number fraction) {
  const auto size = static_cast<uint64_t>(magnitude(fraction.bits));
  // If any decimal of some length reads back then the nearest does, and ten places are enough.
  uint64_t unit = 10;
  for (int places = 1;; ++places, unit *= 10) {
    const Uint128 exact = Uint128{size & kFractionMask} * unit;
    const Uint128 digits = shift_right_rounding(exact, kFractionBits);
    const Uint128 distance = magnitude(static_cast<Int128>((digits << kFractionBits) - exact));
    if (2 * distance < unit) {
      return fmt::format("{}{}.{:0{}}", fraction.bits < 0 ? "-" : "", size >> kFractionBits,
                         static_cast<uint64_t>(digits), places);
    }
  }
}

}  // namespace arbiter::echolua::numbers::fold
