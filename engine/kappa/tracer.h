#pragma once

#include <string_view>
#include <vector>

#include "engine/kappa/decision.h"
#include "engine/kappa/machine.h"

namespace arbiter::kappa {

/// Writes down the rules tried for one request.
class Tracer {
 public:
  Tracer(std::string_view source, const Inputs& inputs, const Context& context,
         const state::View& state, Explanation& explanation);

  void matched(const Rule& rule);
  /// `part` is a term or effect of the rule, or lies within one. No effect may have been applied.
  void stopped(const Rule& rule, const Expr& part, RuleTrace::Result result);

 private:
  uint32_t line_of(Span span) const;
  std::vector<RuleTrace::TracedValue> values_in(const Expr& term);

  std::vector<size_t> line_ends_;
  Machine machine_;  ///< The tracer's own, since it evaluates parts of terms again.
  Explanation& explanation_;
};

}  // namespace arbiter::kappa
