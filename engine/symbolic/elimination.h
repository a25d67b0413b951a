#pragma once

#include "engine/symbolic/problem.h"

namespace arbiter::symbolic {

struct Elimination {
  Answer answer = Answer::kUnknown;
  std::vector<Wide> values;
  /// With kUnknown: a variable that had a choice, and whose value left another with no integer.
  std::optional<Variable> culprit;
};

/// Solves `row >= 0` for every row, by Fourier-Motzkin elimination with rounding.
Elimination eliminate(const std::vector<Linear>& rows, size_t variables, kappa::Effort& effort);

}  // namespace arbiter::symbolic
