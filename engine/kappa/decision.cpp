#include "engine/kappa/decision.h"

#include <algorithm>
#include <array>

namespace arbiter::kappa {
namespace {

constexpr std::array<std::string_view, 12> kReasonNames = {"",
                                                           "no_rule_matched",
                                                           "rule_rejected",
                                                           "budget:integer_ops",
                                                           "budget:call_depth",
                                                           "budget:arg_count",
                                                           "effect_invariant_violated",
                                                           "arithmetic_error",
                                                           "missing_input",
                                                           "type_mismatch",
                                                           "rule_version_mismatch",
                                                           "invalid_draw"};

}  // namespace

std::string_view name_of(Reason reason) {
  return kReasonNames.at(static_cast<size_t>(reason));
}

std::optional<Reason> parse_reason(std::string_view name) {
  const auto* found = std::find(kReasonNames.begin(), kReasonNames.end(), name);
  if (found == kReasonNames.end()) return std::nullopt;
  return static_cast<Reason>(found - kReasonNames.begin());
}

std::string_view name_of(RuleTrace::Result result) {
  static constexpr std::array<std::string_view, 3> kNames = {"matched", "failed", "error"};
  return kNames.at(static_cast<size_t>(result));
}

}  // namespace arbiter::kappa
