#pragma once

#include <vector>

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// A condition, and whether it is to hold or to fail.
struct Literal {
  const Expr* expr = nullptr;
  bool holds = true;

  Literal operator!() const { return {expr, !holds}; }
};

/// The same claim, without any `not`, `== true` or `== false` around it.
Literal simplified(Literal literal);

/// The comparison that is claimed: `op` itself, or its opposite when it is to fail.
Operator claimed(Operator op, bool holds);

/// As `as_equality`, for a simplified literal: a `!=` that fails is an equality too.
Equality as_equality(Literal literal);

/// Whether a simplified `and` or `or` makes a claim of all its operands, or of at least one.
inline bool claims_all(Literal literal) {
  return literal.expr->kind == (literal.holds ? Expr::Kind::kAnd : Expr::Kind::kOr);
}
inline bool claims_any(Literal literal) {
  return claims_all(!literal);
}

/// Adds the simplified literals that together make the claim. None of them `claims_all`.
void add_parts(Literal literal, std::vector<Literal>& parts);
/// The same for a whole guard.
std::vector<Literal> literals_of(const Rule& rule);

}  // namespace arbiter::kappa
