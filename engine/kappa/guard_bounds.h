#pragma once

#include <span>
#include <vector>

#include "engine/kappa/ranges.h"

namespace arbiter::kappa {

/// A quick way to tell most pairs of guards apart, since the pairs of a large ruleset are too many
/// to search. Each guard is a box: a range for each thing that it compares with constants. Strings
/// take part by their rank among all that the guards name.
class GuardBounds {
 public:
  explicit GuardBounds(std::span<const std::vector<Literal>> guards);

  /// True only if no request meets both.
  bool apart(size_t first, size_t second) const {
    const Bound* a = bounds_.data() + starts_[first];
    const Bound* b = bounds_.data() + starts_[second];
    const Bound* a_end = bounds_.data() + starts_[first + 1];
    const Bound* b_end = bounds_.data() + starts_[second + 1];
    while (a != a_end && b != b_end) {
      if (a->meaning != b->meaning) {
        ++(a->meaning < b->meaning ? a : b);
      } else if ((a++)->range.intersection((b++)->range).empty()) {
        return true;
      }
    }
    return false;
  }

 private:
  struct Bound {
    uint32_t meaning = 0;
    Range range;
  };

  std::vector<Bound> bounds_;  ///< Of each guard in turn, by meaning.
  std::vector<size_t> starts_{0};
};

}  // namespace arbiter::kappa
