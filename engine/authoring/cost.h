#pragma once

#include <string>
#include <vector>

#include "engine/kappa/ruleset.h"
#include "engine/symbolic/world.h"

namespace arbiter::authoring {

/// The most that trying a rule can take of each budget. No run takes more.
struct RuleCost {
  std::string rule;
  diagnostics::Span span;
  int64_t integer_ops = 0;  ///< kUnbounded when nothing bounds it.
  size_t call_depth = 0;
  size_t arg_count = 0;
  /// Of the part that adds the most, if any costs more than 1.
  std::optional<diagnostics::Span> dearest;

  static constexpr int64_t kUnbounded = INT64_MAX;
  bool is_within_budget() const;
};

/// In the order in which the rules are tried.
std::vector<RuleCost> worst_case_costs(const kappa::Module& module,
                                       const symbolic::RequestLimits& limits);

/// One for each rule that can pass a budget.
std::vector<diagnostics::Diagnostic> warnings_of(const std::vector<RuleCost>& costs);

}  // namespace arbiter::authoring
