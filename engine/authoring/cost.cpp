#include "engine/authoring/cost.h"

#include <algorithm>

#include "engine/kappa/machine.h"
#include "engine/kappa/ranges.h"

namespace arbiter::authoring {
namespace {

using kappa::Expr;
using Kind = kappa::Expr::Kind;

constexpr int64_t kIntegerTextBytes = 20;
constexpr int64_t kRangeStepsForARule = 100'000;

int64_t saturated_sum(int64_t a, int64_t b) {
  return a > RuleCost::kUnbounded - b ? RuleCost::kUnbounded : a + b;
}

class CostMeter {
 public:
  CostMeter(const kappa::Rule& rule, const symbolic::RequestLimits& limits)
      : rule_(rule), limits_(limits), cost_{.rule = rule.name, .span = rule.name_span} {}

  RuleCost measure() {
    kappa::Ranges known(effort_);
    for (const Expr* term : kappa::conjuncts_of(rule_)) {
      cost_.integer_ops = saturated_sum(cost_.integer_ops, ops_of(*term, known, 0));
      known.assume({term});
    }
    for (const Expr& effect : rule_.effects) {
      cost_.integer_ops = saturated_sum(cost_.integer_ops, ops_of(effect, known, 0));
    }
    return std::move(cost_);
  }

 private:
  int64_t longest_text(const Expr& expr) const {
    switch (expr.kind) {
      case Kind::kConstant:
        return expr.value->text() ? std::ssize(*expr.value->text()) : kIntegerTextBytes;
      case Kind::kField:
        return limits_.request_bytes;
      case Kind::kCaller:
      case Kind::kTool:
        return limits_.name_bytes;
      case Kind::kAsText:
        return longest_text(expr.operands[0]);
      case Kind::kIf:
        return std::max(longest_text(expr.operands[1]), longest_text(expr.operands[2]));
      default:
        return expr.kind == Kind::kCall && expr.type == kappa::Type::kText ? kappa::kMaxTextBytes
                                                                           : kIntegerTextBytes;
    }
  }

  /// Without its operands.
  int64_t own_ops(const Expr& expr, const kappa::Ranges& known) const {
    switch (expr.kind) {
      case Kind::kArithmetic:
      case Kind::kCompare:
        return std::ssize(expr.ops);
      case Kind::kIn:
        // An item takes a byte of the request at least.
        return 1 + (expr.operands[1].kind == Kind::kField ? limits_.request_bytes : 0);
      case Kind::kLike:
        return 1 + longest_text(expr.operands[0]) / kappa::kLikeBytesPerOp;
      case Kind::kCall:
        if (!expr.calls(kappa::Callee::kDecay)) return 1;
        return saturated_sum(1, std::max<int64_t>(known.of(expr.operands[2]).high, 0));
      default:
        return expr.kind == Kind::kNegate || expr.kind == Kind::kAsText ||
                       expr.kind == Kind::kAsDecimal
                   ? 1
                   : 0;
    }
  }

  int64_t ops_of(const Expr& expr, const kappa::Ranges& known, size_t depth) {
    const std::vector<Expr>& parts = expr.operands;
    if (expr.kind == Kind::kIf) {
      return saturated_sum(
          ops_of(parts[0], known, depth),
          std::max(ops_of(parts[1], known, depth), ops_of(parts[2], known, depth)));
    }
    if (expr.kind == Kind::kCall) {
      if (expr.signature->role != kappa::Signature::Role::kEffect) ++depth;
      cost_.call_depth = std::max(cost_.call_depth, depth);
      cost_.arg_count = std::max(cost_.arg_count, parts.size());
    }
    int64_t ops = own_ops(expr, known);
    if (ops > dearest_ops_) {
      dearest_ops_ = ops;
      cost_.dearest = expr.span;
    }
    for (const Expr& part : parts) ops = saturated_sum(ops, ops_of(part, known, depth));
    return ops;
  }

  const kappa::Rule& rule_;
  const symbolic::RequestLimits& limits_;
  RuleCost cost_;
  kappa::Effort effort_{kRangeStepsForARule};
  int64_t dearest_ops_ = 1;
};

}  // namespace

bool RuleCost::is_within_budget() const {
  return integer_ops <= kappa::kMaxIntegerOps && call_depth <= kappa::kMaxCallDepth &&
         arg_count <= kappa::kMaxArgCount;
}

std::vector<RuleCost> worst_case_costs(const kappa::Module& module,
                                       const symbolic::RequestLimits& limits) {
  std::vector<RuleCost> costs;
  for (const kappa::Rule* rule : kappa::in_trial_order(module)) {
    costs.push_back(CostMeter(*rule, limits).measure());
  }
  return costs;
}

std::vector<diagnostics::Diagnostic> warnings_of(const std::vector<RuleCost>& costs) {
  kappa::Report report;
  for (const RuleCost& cost : costs) {
    // Loading has warned of calls that are too deep or too wide, which always fault.
    if (cost.integer_ops <= kappa::kMaxIntegerOps) continue;
    report.warn(cost.dearest.value_or(cost.span),
                fmt::format("{} may pass its budget of {} integer operations", cost.rule,
                            kappa::kMaxIntegerOps),
                "such a request is denied with budget:integer_ops\n"
                "`in` pays for each item of a field, and `decay` for each epoch that no earlier "
                "term or `cap` rules out");
  }
  return report.take();
}

}  // namespace arbiter::authoring
