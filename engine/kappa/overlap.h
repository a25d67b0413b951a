#pragma once

#include <functional>
#include <vector>

#include "engine/kappa/constraints.h"

namespace arbiter::kappa {

enum class Overlap : uint8_t {
  kNone,      ///< Proved: no request meets all the claims without a fault.
  kPossible,  ///< Nothing was found against it.
  kUndecided  ///< The effort ran out.
};

/// Searches the ways in which all the claims could hold. `is_enough` sees each way that seems
/// possible, and ends the search by returning true; without it the first one does.
Overlap find_overlap(std::span<const Literal> claims, Effort& effort,
                     const std::function<bool(Constraints&)>& is_enough = nullptr);

}  // namespace arbiter::kappa
