#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "engine/echolua/numbers/number.h"

/// The floating point of `string.format` and `string.pack`, which only a script reaches. An integer
/// is first made a float. Every NaN is the same, since its sign would depend on the processor.
namespace arbiter::echolua::library::script {

struct FloatText {
  bool is_negative = false;
  bool is_finite = true;
  std::string digits;  ///< In lower case, with no sign and no `0x`.
};

/// As C's `%a`, `%e`, `%f` or `%g`. `keeps_point` is the flag `#`.
FloatText format_float(numbers::Number number, char conversion, std::optional<int> precision,
                       bool keeps_point);

// IEEE 754 in 4 or 8 bytes.
uint64_t float_to_bits(numbers::Number number, size_t bytes);
numbers::Number float_from_bits(uint64_t bits, size_t bytes);

}  // namespace arbiter::echolua::library::script
