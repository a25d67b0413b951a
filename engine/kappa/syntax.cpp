#include "engine/kappa/syntax.h"

#include <algorithm>
#include <array>

namespace arbiter::kappa {
namespace {

void add_conjuncts(const std::vector<Expr>& terms, std::vector<const Expr*>& found) {
  for (const Expr& term : terms) {
    if (term.kind == Expr::Kind::kAnd) {
      add_conjuncts(term.operands, found);
    } else {
      found.push_back(&term);
    }
  }
}

}  // namespace

std::string_view symbol_of(Operator op) {
  static constexpr std::array<std::string_view, 11> kSymbols = {
      "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"};
  return kSymbols.at(static_cast<size_t>(op));
}

Operator mirrored(Operator op) {
  using enum Operator;
  static constexpr std::array kMirrored = {kEqual,        kNotEqual, kGreater,
                                           kGreaterEqual, kLess,     kLessEqual};
  return kMirrored.at(static_cast<size_t>(op));
}

Type type_of(const codec::Value& value) {
  if (value.integer() != nullptr) return Type::kInteger;
  if (value.text() != nullptr) return Type::kText;
  return value.boolean() != nullptr ? Type::kBoolean : Type::kOther;
}

bool constant_less(const codec::Value& a, const codec::Value& b) {
  if (a.integer() != nullptr) return *a.integer() < *b.integer();
  if (a.text() != nullptr) return *a.text() < *b.text();
  return !*a.boolean() && *b.boolean();
}

Expr Expr::constant(codec::Value value, Span span) {
  Expr expr{.kind = Kind::kConstant, .type = type_of(value), .span = span};
  expr.value = std::make_shared<const codec::Value>(std::move(value));
  return expr;
}

bool varies(const Expr& expr) {
  return (expr.kind >= Expr::Kind::kField && expr.kind <= Expr::Kind::kEpoch) ||
         (expr.signature != nullptr && expr.signature->role == Signature::Role::kQuery) ||
         std::any_of(expr.operands.begin(), expr.operands.end(), varies);
}

ConstantComparison as_constant_comparison(const Expr& expr) {
  if (expr.kind != Expr::Kind::kCompare) return {};
  const Expr& left = expr.operands[0];
  const Expr& right = expr.operands[1];
  if (right.is_constant()) return {&left, expr.ops[0], right.value.get()};
  if (left.is_constant()) return {&right, mirrored(expr.ops[0]), left.value.get()};
  return {};
}

Equality as_equality(const Expr& expr) {
  if (const ConstantComparison comparison = as_constant_comparison(expr); comparison.subject) {
    if (comparison.op != Operator::kEqual) return {};
    return {comparison.subject, {comparison.constant, 1}};
  }
  if (expr.kind == Expr::Kind::kIn && expr.operands[1].is_constant()) {
    return {&expr.operands[0], *expr.operands[1].value->list()};
  }
  if (expr.kind == Expr::Kind::kLike) {
    const codec::Value& pattern = *expr.operands[1].value;
    if (pattern.text()->find('*') == std::string::npos) return {&expr.operands[0], {&pattern, 1}};
  }
  return {};
}

std::vector<const Expr*> conjuncts_of(const Rule& rule) {
  std::vector<const Expr*> found;
  add_conjuncts(rule.terms, found);
  return found;
}

std::vector<const Rule*> in_trial_order(const Module& module) {
  std::vector<const Rule*> order;
  for (const Rule& rule : module.rules) {
    if (!rule.broken) order.push_back(&rule);
  }
  const auto rank = [](const Rule* rule) { return rule->is_ban ? SIZE_MAX : rule->terms.size(); };
  std::stable_sort(order.begin(), order.end(),
                   [&](const Rule* a, const Rule* b) { return rank(a) > rank(b); });
  return order;
}

}  // namespace arbiter::kappa
