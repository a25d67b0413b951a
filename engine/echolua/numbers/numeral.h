#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/echolua/numbers/scaled.h"

namespace arbiter::echolua::numbers {

/// The parts of a number as Lua writes it, before a profile gives them a value.
struct Numeral {
  bool negative = false;
  bool is_hexadecimal = false;
  bool has_point = false;
  bool has_exponent = false;
  std::string_view whole;     ///< The digits before the point.
  std::string_view fraction;  ///< The digits after it.
  int64_t exponent = 0;       ///< Clamped, far beyond what the digits of any text can make up for.

  /// The views point into `text`.
  static std::optional<Numeral> scan(std::string_view text);

  bool is_integer() const { return !has_point && !has_exponent; }
  int64_t digit_count() const { return static_cast<int64_t>(whole.size() + fraction.size()); }
  /// Counts through `whole` and then `fraction`. Before and after them all digits are 0.
  unsigned digit(int64_t index) const;
  /// The index of the first digit from `start` on that is not 0; or `digit_count()`.
  int64_t next_nonzero(int64_t start = 0) const;

  /// Of a hexadecimal integer: its low 64 bits, negated if it has a minus sign.
  int64_t bit_pattern() const;

  /// `mantissa` * 2^`exponent`. If digits were left out, the mantissa has over 116 bits and is odd,
  /// so it rounds as the full number would.
  struct Binary {
    Uint128 mantissa = 0;
    int64_t exponent = 0;
  };
  /// Of a hexadecimal numeral, without its sign.
  Binary binary() const;
};

}  // namespace arbiter::echolua::numbers
