#include "engine/kappa/literal.h"

#include <array>

namespace arbiter::kappa {

Literal simplified(Literal literal) {
  const Expr& expr = *literal.expr;
  if (expr.kind == Expr::Kind::kNot) return simplified({&expr.operands[0], !literal.holds});
  const auto [subject, op, constant] = as_constant_comparison(expr);
  if (subject == nullptr || subject->type != Type::kBoolean || constant->boolean() == nullptr ||
      op >= Operator::kLess) {
    return literal;
  }
  const bool equal = claimed(op, literal.holds) == Operator::kEqual;
  return simplified({subject, equal == *constant->boolean()});
}

Operator claimed(Operator op, bool holds) {
  using enum Operator;
  static constexpr std::array kOpposite = {kNotEqual, kEqual,     kGreaterEqual,
                                           kGreater,  kLessEqual, kLess};
  return holds ? op : kOpposite.at(static_cast<size_t>(op));
}

Equality as_equality(Literal literal) {
  if (literal.holds) return as_equality(*literal.expr);
  const auto [subject, op, constant] = as_constant_comparison(*literal.expr);
  if (subject == nullptr || op != Operator::kNotEqual) return {};
  return {subject, {constant, 1}};
}

void add_parts(Literal literal, std::vector<Literal>& parts) {
  literal = simplified(literal);
  if (!claims_all(literal)) return parts.push_back(literal);
  for (const Expr& operand : literal.expr->operands) add_parts({&operand, literal.holds}, parts);
}

std::vector<Literal> literals_of(const Rule& rule) {
  std::vector<Literal> parts;
  for (const Expr& term : rule.terms) add_parts({&term}, parts);
  return parts;
}

}  // namespace arbiter::kappa
