#include "engine/codec/number.h"

#include <limits>

#include "engine/diagnostics/invariant.h"

namespace arbiter::codec {
namespace {

// Boost.JSON keeps an exponent in an int. CBOR must take no number that JSON could not read back.
constexpr int64_t kMaxExponent = 999'999'999;

struct Parts {
  bool negative = false;
  std::string_view whole;
  std::string_view fraction;
  int64_t exponent = 0;
};

bool take(std::string_view& text, char wanted) {
  if (!text.starts_with(wanted)) return false;
  text.remove_prefix(1);
  return true;
}

std::string_view take_digits(std::string_view& text) {
  size_t count = 0;
  while (count < text.size() && text[count] >= '0' && text[count] <= '9') ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

std::optional<Parts> split(std::string_view text) {
  if (text.size() > kMaxNumberBytes) return std::nullopt;
  Parts parts;
  parts.negative = take(text, '-');
  parts.whole = take_digits(text);
  if (parts.whole.empty() || (parts.whole.size() > 1 && parts.whole[0] == '0')) return std::nullopt;
  if (take(text, '.')) {
    parts.fraction = take_digits(text);
    if (parts.fraction.empty()) return std::nullopt;
  }
  if (take(text, 'e') || take(text, 'E')) {
    const bool negative = !take(text, '+') && take(text, '-');
    const std::string_view digits = take_digits(text);
    if (digits.empty()) return std::nullopt;
    for (const char digit : digits) {
      parts.exponent = parts.exponent * 10 + (digit - '0');
      if (parts.exponent > kMaxExponent) return std::nullopt;
    }
    if (negative) parts.exponent = -parts.exponent;
  }
  if (!text.empty()) return std::nullopt;
  return parts;
}

bool append_digit(uint64_t& magnitude, int digit) {
  return !__builtin_mul_overflow(magnitude, 10U, &magnitude) &&
         !__builtin_add_overflow(magnitude, digit, &magnitude);
}

}  // namespace

bool is_number(std::string_view text) {
  return split(text).has_value();
}

std::optional<ScaledNumber> scale_number(std::string_view text, int places) {
  const std::optional<Parts> parts = split(text);
  ARBITER_INVARIANT(parts);
  int64_t whole_digits = static_cast<int64_t>(parts->whole.size()) + parts->exponent + places;
  uint64_t magnitude = 0;
  bool exact = true;
  for (const std::string_view digits : {parts->whole, parts->fraction}) {
    for (const char digit : digits) {
      if (whole_digits-- <= 0) {
        exact = exact && digit == '0';
      } else if (!append_digit(magnitude, digit - '0')) {
        return std::nullopt;
      }
    }
  }
  for (; whole_digits > 0 && magnitude != 0; --whole_digits) {
    if (!append_digit(magnitude, 0)) return std::nullopt;
  }

  constexpr uint64_t kLargest = std::numeric_limits<int64_t>::max();
  if (magnitude > kLargest + (parts->negative && exact ? 1 : 0)) return std::nullopt;
  if (!parts->negative) return ScaledNumber{static_cast<int64_t>(magnitude), exact};
  return ScaledNumber{static_cast<int64_t>(0 - magnitude - (exact ? 0 : 1)), exact};
}

}  // namespace arbiter::codec
