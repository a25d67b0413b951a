#pragma once

#include <algorithm>
#include <cstdint>
#include <map>

#include "engine/kappa/literal.h"

namespace arbiter::kappa {

/// Bounds an analysis by counted steps, so that every arbiter gives up at the same place.
struct Effort {
  int64_t steps_left = 0;

  bool spend(size_t steps = 1) { return (steps_left -= static_cast<int64_t>(steps)) >= 0; }
  bool exhausted() const { return steps_left < 0; }
};

/// Both ends are included.
struct Range {
  int64_t low = INT64_MIN;
  int64_t high = INT64_MAX;

  bool empty() const { return low > high; }
  bool contains(int64_t number) const { return low <= number && number <= high; }
  Range intersection(Range other) const {
    return {std::max(low, other.low), std::min(high, other.high)};
  }
  Range hull(Range other) const { return {std::min(low, other.low), std::max(high, other.high)}; }
};

/// The integers x for which `x op y` can hold, with y in `other`.
Range satisfying(Operator op, Range other);

/// What integers expressions can be, when they do not fault and some conditions are known. The
/// answers are never too narrow; once the effort is spent they are the whole range.
class Ranges {
 public:
  explicit Ranges(Effort& effort) : effort_(&effort) {}

  void assume(Literal literal);
  /// Goes round twice, since a later literal can narrow what an earlier one compared with.
  void assume(std::span<const Literal> literals);
  /// No request meets the assumptions.
  bool contradictory() const { return contradictory_; }

  Range of(const Expr& expr) const;

 private:
  Ranges given(Literal literal) const;
  void assume_any(Literal literal);
  void assume_comparison(const Expr& left, Operator op, Range right);
  void narrow(const Expr& expr, Range range);
  Range by_form(const Expr& expr) const;
  Range of_call(const Expr& call) const;

  Effort* effort_;
  std::map<uint32_t, Range> by_meaning_;
  bool contradictory_ = false;
};

}  // namespace arbiter::kappa
