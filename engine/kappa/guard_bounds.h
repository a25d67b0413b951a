#pragma once

#include <span>
#include <vector>

#include "engine/kappa/ranges.h"

namespace arbiter::kappa {

/// A quick way to tell most pairs of guards apart, since the pairs of a large ruleset are too many
/// to search. A guard has a few ranges for each thing that it compares with constants. Strings
/// take part by their rank among all that the guards name.
class GuardBounds {
 public:
  explicit GuardBounds(std::span<const std::vector<Literal>> guards);

  /// True only if no request meets both.
  bool apart(size_t first, size_t second) const;

 private:
  struct Bound {
    uint32_t meaning = 0;
    std::vector<Range> ranges;  ///< Rising, and not overlapping.
  };

  std::vector<std::vector<Bound>> bounds_;  ///< Of each guard, by meaning.
};

}  // namespace arbiter::kappa
