#include "engine/echolua/library/script_floats.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include <fmt/core.h>

#include "engine/echolua/numbers/scaled.h"

namespace arbiter::echolua::library::script {
namespace {

constexpr int kDefaultPrecision = 6;

double to_double(numbers::Number number) {
  return number.kind == numbers::Kind::kFloat ? std::bit_cast<double>(number.bits)
                                              : static_cast<double>(number.bits);
}

std::string decimal(double size, std::chars_format style, int precision) {
  std::array<char, 512> buffer;  // 309 digits before the point, and a precision of about 100.
  char* const first = buffer.data();
  return {first, std::to_chars(first, first + buffer.size(), size, style, precision).ptr};
}

/// `%#g`, which unlike `to_chars` keeps the zeros at the end.
std::string general_with_zeros(double size, int digits) {
  std::string scientific = decimal(size, std::chars_format::scientific, digits - 1);
  const int exponent = std::stoi(scientific.substr(scientific.find('e') + 1));
  if (exponent < -4 || exponent >= digits) return scientific;
  return decimal(size, std::chars_format::fixed, digits - 1 - exponent);
}

/// Not by `to_chars`, as libraries differ in how they write a subnormal.
std::string hexadecimal(double size, std::optional<int> precision) {
  constexpr int kPlaces = 13;
  constexpr int kBias = 1023;
  constexpr uint64_t kOne = uint64_t{1} << (4 * kPlaces);
  const auto bits = std::bit_cast<uint64_t>(size);
  const auto biased = static_cast<int>(bits / kOne);
  const uint64_t mantissa = bits % kOne + (biased != 0 ? kOne : 0);
  const int exponent = bits == 0 ? 0 : std::max(biased, 1) - kBias;

  const int places = precision.value_or(kPlaces - std::countr_zero(mantissa | kOne) / 4);
  const int kept = std::min(places, kPlaces);
  const auto rounded =
      static_cast<uint64_t>(numbers::shift_right_rounding(mantissa, int64_t{4} * (kPlaces - kept)));
  std::string text = fmt::format("{:0{}x}", rounded, kept + 1);
  text.append(places - kept, '0');
  if (places != 0) text.insert(1, 1, '.');
  return fmt::format("{}p{:+}", text, exponent);
}

std::string digits_of(double size, char conversion, std::optional<int> precision,
                      bool keeps_point) {
  const int places = precision.value_or(kDefaultPrecision);
  if (conversion == 'a') return hexadecimal(size, precision);
  if (conversion == 'e') return decimal(size, std::chars_format::scientific, places);
  if (conversion == 'f') return decimal(size, std::chars_format::fixed, places);
  return keeps_point ? general_with_zeros(size, std::max(places, 1))
                     : decimal(size, std::chars_format::general, std::max(places, 1));
}

}  // namespace

FloatText format_float(numbers::Number number, char conversion, std::optional<int> precision,
                       bool keeps_point) {
  const double value = to_double(number);
  if (std::isnan(value)) return {false, false, "nan"};
  if (std::isinf(value)) return {value < 0, false, "inf"};
  std::string digits = digits_of(std::fabs(value), conversion, precision, keeps_point);
  if (keeps_point && digits.find('.') == std::string::npos) {
    digits.insert(std::min(digits.find_first_of("ep"), digits.size()), 1, '.');
  }
  return {std::signbit(value), true, std::move(digits)};
}

uint64_t float_to_bits(numbers::Number number, size_t bytes) {
  const double value = to_double(number);
  if (bytes == sizeof(float)) {
    return std::isnan(value) ? 0x7fc0'0000 : std::bit_cast<uint32_t>(static_cast<float>(value));
  }
  return std::isnan(value) ? 0x7ff8'0000'0000'0000 : std::bit_cast<uint64_t>(value);
}

numbers::Number float_from_bits(uint64_t bits, size_t bytes) {
  return numbers::Number::real(bytes == sizeof(float)
                                   ? std::bit_cast<float>(static_cast<uint32_t>(bits))
                                   : std::bit_cast<double>(bits));
}

}  // namespace arbiter::echolua::library::script
