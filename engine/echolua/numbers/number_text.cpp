#include "engine/echolua/numbers/number_text.h"

#include <array>
#include <charconv>

#include "engine/echolua/numbers/fold_text.h"
#include "engine/echolua/numbers/numeral.h"
#include "engine/echolua/numbers/script_text.h"

namespace arbiter::echolua::numbers {
namespace {

std::string_view without_leading_zeros(std::string_view digits) {
  const size_t first = digits.find_first_not_of('0');
  return first == std::string_view::npos ? "0" : digits.substr(first);
}

std::string_view without_trailing_zeros(std::string_view digits) {
  const size_t last = digits.find_last_not_of('0');
  return last == std::string_view::npos ? "0" : digits.substr(0, last + 1);
}

void add_one(std::string& digits) {
  for (auto digit = digits.rbegin(); digit != digits.rend(); ++digit) {
    if (++*digit <= '9') return;
    *digit = '0';
  }
  digits.insert(digits.begin(), '1');
}

}  // namespace

std::optional<Number> parse(Profile profile, std::string_view text) {
  // Most text is a plain integer, which both profiles read alike.
  int64_t integer = 0;
  const char* const end = text.data() + text.size();
  const auto read = std::from_chars(text.data(), end, integer);
  if (read.ec == std::errc() && read.ptr == end) return Number::integer(integer);

  const std::optional<Numeral> numeral = Numeral::scan(text);
  if (!numeral) return std::nullopt;
  return profile == Profile::kFold ? fold::value_of(*numeral) : script::value_of(*numeral);
}

std::string to_text(Number number) {
  if (number.kind == Kind::kFraction) return fold::fraction_to_text(number);
  if (number.kind == Kind::kFloat) return script::float_to_text(number);
  std::array<char, 20> buffer;
  return {buffer.data(),
          std::to_chars(buffer.data(), buffer.data() + buffer.size(), number.bits).ptr};
}

std::optional<std::string> canonical_literal(std::string_view text) {
  const std::optional<Numeral> numeral = Numeral::scan(text);
  const std::optional<Number> value = numeral ? fold::value_of(*numeral) : std::nullopt;
  if (!value) return std::nullopt;
  if (numeral->has_exponent || (numeral->is_hexadecimal && numeral->has_point)) {
    return to_text(*value);
  }
  std::string spelling = numeral->negative ? "-" : "";
  // The digits of a mask stay as they are: their number shows its width.
  if (numeral->is_hexadecimal) return spelling.append("0x").append(numeral->whole);
  spelling += without_leading_zeros(numeral->whole);
  if (numeral->has_point) spelling.append(".").append(without_trailing_zeros(numeral->fraction));
  return spelling;
}

std::string to_decimal_places(Number number, int places) {
  ARBITER_INVARIANT(number.kind != Kind::kFloat && places >= 0);
  const Uint128 size = magnitude(to_scaled(number));
  std::string text = std::to_string(static_cast<uint64_t>(size >> kFractionBits));
  uint64_t rest = static_cast<uint64_t>(size) & kFractionMask;
  for (int place = 0; place < places; ++place) {
    rest *= 10;
    text += static_cast<char>('0' + (rest >> kFractionBits));
    rest &= kFractionMask;
  }
  const bool is_odd = (text.back() - '0') % 2 == 1;
  if (2 * rest > kScaledOne || (2 * rest == kScaledOne && is_odd)) add_one(text);
  if (places > 0) text.insert(text.end() - places, '.');
  if (number.bits < 0) text.insert(text.begin(), '-');
  return text;
}

}  // namespace arbiter::echolua::numbers
