#include "engine/kappa/exit.h"

#include <algorithm>

#include "engine/kappa/literal.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

bool is_exit(const codec::Value& value) {
  return value.text() != nullptr && *value.text() == kExitTool;
}

bool asks_for_exit(Literal literal) {
  literal = simplified(literal);
  const std::vector<Expr>& parts = literal.expr->operands;
  const Kind kind = literal.expr->kind;
  if (kind == Kind::kAnd || kind == Kind::kOr || kind == Kind::kIf) {
    return std::any_of(parts.begin() + (kind == Kind::kIf ? 1 : 0), parts.end(),
                       [&](const Expr& part) {
                         return asks_for_exit({&part, literal.holds});
                       });
  }
  if (literal.holds && kind == Kind::kIn && parts[1].kind == Kind::kList) {
    return parts[0].kind == Kind::kTool &&
           std::any_of(parts[1].operands.begin(), parts[1].operands.end(),
                       [](const Expr& item) { return item.is_constant() && is_exit(*item.value); });
  }
  const auto [subject, choices] = as_equality(literal);
  return subject != nullptr && subject->kind == Kind::kTool && !choices.empty() &&
         choices.front().text() != nullptr &&
         std::binary_search(choices.begin(), choices.end(), codec::Value(kExitTool), constant_less);
}

}  // namespace

bool names_exit(const Rule& rule) {
  return std::any_of(rule.terms.begin(), rule.terms.end(),
                     [](const Expr& term) { return asks_for_exit({&term}); });
}

}  // namespace arbiter::kappa
