#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

/// Numbers in JSON's spelling, read without floating point.
namespace arbiter::codec {

inline constexpr size_t kMaxNumberBytes = 128;

/// A number that is not a 64-bit integer, kept as it was written.
struct Decimal {
  std::string text;

  bool operator==(const Decimal&) const = default;
};

/// True for a number by JSON's grammar, of at most kMaxNumberBytes.
bool is_number(std::string_view text);

struct ScaledNumber {
  int64_t floor = 0;
  bool exact = false;  ///< No fraction was dropped.
};

/// floor(number * 10^places), or nothing when that does not fit. Requires `is_number(text)`.
std::optional<ScaledNumber> scale_number(std::string_view text, int places);

}  // namespace arbiter::codec
