#include "engine/kappa/certain_faults.h"

#include <fmt/core.h>

#include "engine/kappa/decision.h"
#include "engine/kappa/limits.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

class FaultFinder {
 public:
  explicit FaultFinder(Report& report) : report_(report) {}

  void condition(const Expr& expr) {
    if (expr.type == Type::kText) mismatch(expr, "a condition");
  }

  void visit(const Expr& expr, size_t call_depth) {
    if (expr.kind == Kind::kCall) {
      if (call_depth == kMaxCallDepth) {
        return warn(expr, fmt::format("calls are nested more than {} deep", kMaxCallDepth),
                    Reason::kBudgetCallDepth);
      }
      if (expr.signature->role != Signature::Role::kEffect) ++call_depth;
      call(expr);
    } else {
      operation(expr);
    }
    for (const Expr& operand : expr.operands) visit(operand, call_depth);
  }

 private:
  void warn(const Expr& expr, std::string message, Reason reason) {
    report_.warn(expr.span, std::move(message),
                 fmt::format("a request that gets here is denied with {}", name_of(reason)));
  }

  void mismatch(const Expr& expr, std::string_view wanted) {
    warn(expr, fmt::format("this is {}, not {}", name_of(expr.type), wanted),
         Reason::kTypeMismatch);
  }

  void need(const Expr& expr, Type type) {
    if (expr.type == Type::kUnknown || type == Type::kUnknown || expr.type == type) return;
    mismatch(expr, name_of(type));
  }

  void need_name(const Expr& expr) {
    if (expr.type == Type::kBoolean) mismatch(expr, "a string or an integer");
  }

  void operation(const Expr& expr) {
    const std::vector<Expr>& parts = expr.operands;
    switch (expr.kind) {
      case Kind::kNot:
      case Kind::kAnd:
      case Kind::kOr:
        for (const Expr& part : parts) condition(part);
        return;
      case Kind::kIf:
        return condition(parts[0]);
      case Kind::kCompare:
        if (expr.ops[0] < Operator::kLess) return need(parts[1], parts[0].type);
        [[fallthrough]];
      case Kind::kNegate:
      case Kind::kArithmetic:
      case Kind::kAsDecimal:
        for (const Expr& part : parts) need(part, Type::kInteger);
        return;
      case Kind::kIn:
        for (const Expr& item : parts[1].operands) need(item, parts[0].type);
        if (const auto choices = as_equality(expr).choices; !choices.empty()) {
          need(parts[0], type_of(choices[0]));
        }
        return;
      case Kind::kLike:
        return need(parts[0], Type::kText);
      case Kind::kAsText:
        return need_name(parts[0]);
      default:
        return;
    }
  }

  void call(const Expr& expr) {
    const std::vector<Expr>& arguments = expr.operands;
    if (arguments.size() > kMaxArgCount) {
      warn(expr, fmt::format("this call has more than {} arguments", kMaxArgCount),
           Reason::kBudgetArgCount);
    }
    for (size_t i = 0; i < arguments.size(); ++i) {
      if (expr.signature->parameter(i, arguments.size()).takes != Parameter::Takes::kInteger) {
        need_name(arguments[i]);
      } else if (arguments[i].kind != Kind::kCurve) {
        need(arguments[i], Type::kInteger);
      }
    }
    const int64_t* last =
        arguments.back().is_constant() ? arguments.back().value->integer() : nullptr;
    if (last == nullptr) return;
    if (expr.calls(Callee::kDecay) && *last >= kMaxIntegerOps) {
      warn(expr, fmt::format("this takes more than {} operations", kMaxIntegerOps),
           Reason::kBudgetIntegerOps);
    } else if ((expr.calls(Callee::kCount) || expr.calls(Callee::kTick)) && *last < 1) {
      warn(arguments.back(), "a window must last 1 ms or more", Reason::kArithmeticError);
    }
  }

  Report& report_;
};

}  // namespace

void warn_of_certain_faults(const Rule& rule, Report& report) {
  FaultFinder finder(report);
  for (const Expr& term : rule.terms) {
    finder.condition(term);
    finder.visit(term, 0);
  }
  for (const Expr& effect : rule.effects) finder.visit(effect, 0);
}

}  // namespace arbiter::kappa
