#include "engine/echolua/numbers/numeral.h"

#include <algorithm>

namespace arbiter::echolua::numbers {
namespace {

constexpr std::string_view kSpaces = " \t\n\v\f\r";
constexpr int64_t kMaxExponent = int64_t{1} << 56;
constexpr int64_t kMantissaDigits = 30;
constexpr unsigned kNotADigit = 16;

unsigned value_of(char character) {
  if (character >= '0' && character <= '9') return character - '0';
  if (character >= 'a' && character <= 'f') return character - 'a' + 10;
  if (character >= 'A' && character <= 'F') return character - 'A' + 10;
  return kNotADigit;
}

bool take_one_of(std::string_view& text, std::string_view characters) {
  if (text.empty() || characters.find(text.front()) == std::string_view::npos) return false;
  text.remove_prefix(1);
  return true;
}

/// True for a minus.
bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  take_one_of(text, "+-");
  return negative;
}

std::string_view take_digits(std::string_view& text, unsigned base) {
  size_t count = 0;
  while (count < text.size() && value_of(text[count]) < base) ++count;
  const std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

std::optional<int64_t> take_exponent(std::string_view& text) {
  const bool negative = take_sign(text);
  const std::string_view digits = take_digits(text, 10);
  if (digits.empty()) return std::nullopt;
  int64_t exponent = 0;
  for (const char digit : digits)
    exponent = std::min(exponent * 10 + value_of(digit), kMaxExponent);
  return negative ? -exponent : exponent;
}

}  // namespace

std::optional<Numeral> Numeral::scan(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  Numeral numeral;
  numeral.negative = take_sign(text);
  numeral.is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  if (numeral.is_hexadecimal) text.remove_prefix(2);
  const unsigned base = numeral.is_hexadecimal ? 16 : 10;
  numeral.whole = take_digits(text, base);
  numeral.has_point = take_one_of(text, ".");
  if (numeral.has_point) numeral.fraction = take_digits(text, base);
  if (numeral.digit_count() == 0) return std::nullopt;
  numeral.has_exponent = take_one_of(text, numeral.is_hexadecimal ? "pP" : "eE");
  if (numeral.has_exponent) {
    const std::optional<int64_t> exponent = take_exponent(text);
    if (!exponent) return std::nullopt;
    numeral.exponent = *exponent;
  }
  if (text.find_first_not_of(kSpaces) != std::string_view::npos) return std::nullopt;
  return numeral;
}

unsigned Numeral::digit(int64_t index) const {
  if (index < 0 || index >= digit_count()) return 0;
  const auto place = static_cast<size_t>(index);
  return value_of(place < whole.size() ? whole[place] : fraction[place - whole.size()]);
}

int64_t Numeral::next_nonzero(int64_t start) const {
  int64_t index = std::clamp<int64_t>(start, 0, digit_count());
  while (index < digit_count() && digit(index) == 0) ++index;
  return index;
}

int64_t Numeral::bit_pattern() const {
  uint64_t bits = 0;
  for (const char character : whole) bits = bits << 4 | value_of(character);
  return static_cast<int64_t>(negative ? -bits : bits);
}

Numeral::Binary Numeral::binary() const {
  const int64_t first = next_nonzero();
  const int64_t end = std::min(first + kMantissaDigits, digit_count());
  Uint128 mantissa = 0;
  for (int64_t index = first; index < end; ++index) mantissa = mantissa << 4 | digit(index);
  if (next_nonzero(end) < digit_count()) mantissa |= 1;
  return {mantissa, exponent + 4 * (static_cast<int64_t>(whole.size()) - end)};
}

}  // namespace arbiter::echolua::numbers
