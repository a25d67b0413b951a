#include "engine/echolua/numbers/script_text.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <limits>

namespace arbiter::echolua::numbers::script {
namespace {

using Limits = std::numeric_limits<double>;

constexpr int kPrintedDigits = 16;
/// No point halfway between two doubles has more digits, so later ones can only break a tie.
constexpr int64_t kDecidingDigits = 768;
/// Beyond this power of two or ten, either way, every numeral is infinite or 0.
constexpr int64_t kExponentReach = 2000;

int within_reach(int64_t exponent) {
  return static_cast<int>(std::clamp(exponent, -kExponentReach, kExponentReach));
}

std::optional<int64_t> decimal_integer(const Numeral& numeral) {
  uint64_t size = 0;
  const char* const digits = numeral.whole.data();
  if (std::from_chars(digits, digits + numeral.whole.size(), size).ec != std::errc()) {
    return std::nullopt;
  }
  const Int128 value = numeral.negative ? -Int128{size} : Int128{size};
  return fits_64_bits(value) ? std::optional(static_cast<int64_t>(value)) : std::nullopt;
}

double decimal_float(const Numeral& numeral) {
  const int64_t first = numeral.next_nonzero();
  const int64_t end = std::min(first + kDecidingDigits, numeral.digit_count());
  const int64_t exponent = static_cast<int64_t>(numeral.whole.size()) - first + numeral.exponent;
  std::string text = "0.";
  for (int64_t i = first; i < end; ++i) text += static_cast<char>('0' + numeral.digit(i));
  if (numeral.next_nonzero(end) < numeral.digit_count()) text += '1';
  text += 'e';
  text += std::to_string(within_reach(exponent));
  double value = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), value).ec == std::errc())
    return value;
  return exponent > 0 ? Limits::infinity() : 0;
}

double hexadecimal_float(const Numeral& numeral) {
  const auto [mantissa, exponent] = numeral.binary();
  // Rounding here, to the bits that the double will have, keeps a subnormal from rounding twice.
  constexpr int64_t kLeastExponent = Limits::min_exponent - Limits::digits;
  const int64_t dropped =
      std::max<int64_t>({0, width_in_bits(mantissa) - Limits::digits, kLeastExponent - exponent});
  const auto kept = static_cast<uint64_t>(shift_right_rounding(mantissa, dropped));
  return std::ldexp(static_cast<double>(kept), within_reach(exponent + dropped));
}

}  // namespace

Number value_of(const Numeral& numeral) {
  if (numeral.is_integer()) {
    if (numeral.is_hexadecimal) return Number::integer(numeral.bit_pattern());
    if (const auto integer = decimal_integer(numeral)) return Number::integer(*integer);
  }
  const double size = numeral.is_hexadecimal ? hexadecimal_float(numeral) : decimal_float(numeral);
  return Number::real(numeral.negative ? -size : size);
}

std::string float_to_text(Number real) {
  const auto value = std::bit_cast<double>(real.bits);
  // The sign of a NaN depends on the processor.
  if (std::isnan(value)) return "nan";
  std::array<char, 32> buffer;
  const auto written = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                     std::chars_format::general, kPrintedDigits);
  std::string text(buffer.data(), written.ptr);
  if (text.find_first_not_of("-0123456789") == std::string::npos) text += ".0";
  return text;
}

}  // namespace arbiter::echolua::numbers::script
