#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/kappa/syntax.h"

/// The pure functions of κ. Division floors, and no result means `arithmetic_error`.
namespace arbiter::kappa {

/// `op` is kDivide or kRemainder.
std::optional<int64_t> divide(Operator op, int64_t left, int64_t right);

inline std::optional<int64_t> calculate(Operator op, int64_t left, int64_t right) {
  int64_t result = 0;
  bool overflows = false;
  switch (op) {
    case Operator::kAdd:
      overflows = __builtin_add_overflow(left, right, &result);
      break;
    case Operator::kSubtract:
      overflows = __builtin_sub_overflow(left, right, &result);
      break;
    case Operator::kMultiply:
      overflows = __builtin_mul_overflow(left, right, &result);
      break;
    default:
      return divide(op, left, right);
  }
  return overflows ? std::nullopt : std::optional(result);
}

inline bool compare(Operator op, int64_t left, int64_t right) {
  // For each operator, a bit each for less, equal and greater.
  constexpr unsigned kHolds = 02 | 05 << 3 | 01 << 6 | 03 << 9 | 04 << 12 | 06 << 15;
  const int order = static_cast<int>(left >= right) + static_cast<int>(left > right);
  return (kHolds >> (3 * static_cast<int>(op) + order) & 1) != 0;
}

/// A built-in from integers to an integer.
std::optional<int64_t> call_built_in(Callee callee, std::span<const int64_t> arguments);

/// Takes a step for each epoch, until the value stops changing.
std::optional<int64_t> decay(int64_t value, int64_t rate_bps, int64_t epochs);

/// `points` are [x, y], with x rising.
int64_t interpolate(const codec::List& points, int64_t x);

/// 3750 is `37.50%`.
std::string format_percent(int64_t bps);

/// `*` stands for any run of bytes. Takes linear time.
bool is_like(std::string_view text, std::string_view pattern);

}  // namespace arbiter::kappa
