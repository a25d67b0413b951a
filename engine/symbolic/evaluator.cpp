#include "engine/symbolic/evaluator.h"

#include <algorithm>

#include "engine/kappa/limits.h"

namespace arbiter::symbolic {
namespace {

using kappa::Callee;
using kappa::Expr;
using kappa::Operator;
using kappa::Reason;
using kappa::Type;
using Kind = kappa::Expr::Kind;

constexpr size_t kStepsForAFault = 100;

}  // namespace

std::optional<Verdict> Evaluator::try_rule(const kappa::Rule& rule) {
  try {
    if (!guard(rule)) return std::nullopt;
    Verdict verdict{&rule, rule.denial ? Reason::kRuleRejected : Reason::kNone};
    for (const Expr& effect : rule.effects) {
      verdict.effects.push_back({effect.signature->callee, arguments_of(effect)});
    }
    return verdict;
  } catch (const Faulted& fault) {
    path_.spend(kStepsForAFault);
    return Verdict{&rule, fault.reason};
  }
}

bool Evaluator::passes_over(const kappa::Rule& rule) {
  try {
    return !guard(rule);
  } catch (const Faulted&) {
    path_.spend(kStepsForAFault);
    return false;
  }
}

bool Evaluator::guard(const kappa::Rule& rule) {
  ops_ = 0;
  call_depth_ = 0;
  return std::all_of(rule.terms.begin(), rule.terms.end(),
                     [&](const Expr& term) { return condition(term); });
}

void Evaluator::charge(const Linear& ops) {
  ops_ = ops_ + ops;
  if (!path_.holds(at_least(kappa::kMaxIntegerOps, ops_))) throw Faulted{Reason::kBudgetIntegerOps};
}

bool Evaluator::has_type(Term& term, Type type) {
  if (term.field == nullptr) return term.type == type;
  const Shape shape = type == Type::kInteger ? Shape::kInteger
                      : type == Type::kText  ? Shape::kText
                                             : Shape::kBoolean;
  if (!world_.has_shape(*term.field, shape)) return false;
  term = world_.value_of(*term.field);
  return true;
}

Term Evaluator::with_type(Term term, std::initializer_list<Type> types) {
  for (const Type type : types) {
    if (has_type(term, type)) return term;
  }
  throw Faulted{Reason::kTypeMismatch};
}

Term Evaluator::as_text(Term term) {
  if (has_type(term, Type::kText)) return term;
  if (!has_type(term, Type::kInteger)) {
    if (term.field == nullptr || !world_.has_shape(*term.field, Shape::kHuge)) {
      throw Faulted{Reason::kTypeMismatch};
    }
    term = world_.value_of(*term.field);
  }
  return Term::of_text(path_.text({.kind = Text::Kind::kDigits, .number = term.number}));
}

void Evaluator::make_comparable(Term& a, Term& b) {
  if (a.field != nullptr && b.field == nullptr) return make_comparable(b, a);
  a = with_type(a, {Type::kText, Type::kInteger, Type::kBoolean});
  b = with_type(b, {a.type});
}

bool Evaluator::condition(const Expr& expr) {
  const Term term = with_type(value(expr), {Type::kBoolean, Type::kInteger});
  if (term.type == Type::kBoolean) return term.truth;
  return calculator_.compare(Operator::kNotEqual, term.number, 0);
}

Term Evaluator::constant(const codec::Value& content) {
  if (content.text()) return Term::of_text(path_.constant(*content.text()));
  return content.integer() ? Term::of_number(*content.integer())
                           : Term::of_truth(*content.boolean());
}

Term Evaluator::value(const Expr& expr) {
  path_.spend();
  const std::vector<Expr>& parts = expr.operands;
  const auto holds = [&](const Expr& part) { return condition(part); };
  switch (expr.kind) {
    case Kind::kConstant:
      return constant(*expr.value);
    case Kind::kField:
      if (Field* field = world_.find(expr)) return {.field = field};
      throw Faulted{Reason::kMissingInput};
    case Kind::kHas:
      return Term::of_truth(world_.find(parts[0]) != nullptr);
    case Kind::kCall:
      return call(expr);
    case Kind::kNot:
      return Term::of_truth(!condition(parts[0]));
    case Kind::kAnd:
      return Term::of_truth(std::all_of(parts.begin(), parts.end(), holds));
    case Kind::kOr:
      return Term::of_truth(std::any_of(parts.begin(), parts.end(), holds));
    case Kind::kIf:
      return value(parts[condition(parts[0]) ? 1 : 2]);
    case Kind::kCompare:
      return Term::of_truth(comparison(expr));
    case Kind::kIn:
      return Term::of_truth(membership(expr));
    case Kind::kLike:
      return Term::of_truth(like(expr));
    case Kind::kAsDecimal:
      return Term::of_number(as_decimal(expr));
    case Kind::kAsText:
    case Kind::kNegate: {
      const Term operand = value(parts[0]);
      charge(1);
      if (expr.kind == Kind::kAsText) return as_text(operand);
      return Term::of_number(calculator_.calculate(Operator::kSubtract, 0, integer(operand)));
    }
    case Kind::kArithmetic: {
      Term left = value(parts[0]);
      for (size_t i = 1; i < parts.size(); ++i) {
        const Term right = value(parts[i]);
        charge(1);
        const Linear so_far = integer(left);
        left = Term::of_number(calculator_.calculate(expr.ops[i - 1], so_far, integer(right)));
      }
      return left;
    }
    default:
      ARBITER_INVARIANT(expr.kind >= Kind::kCaller && expr.kind <= Kind::kEpoch);
      return world_.input(expr.kind);
  }
}

bool Evaluator::comparison(const Expr& expr) {
  Term left = value(expr.operands[0]);
  Term right = value(expr.operands[1]);
  charge(1);
  const Operator op = expr.ops[0];
  if (op >= Operator::kLess) left = Term::of_number(integer(left));
  make_comparable(left, right);
  if (left.type == Type::kInteger) return calculator_.compare(op, left.number, right.number);
  const bool wanted = op == Operator::kEqual;
  if (left.type == Type::kBoolean) return (left.truth == right.truth) == wanted;
  return path_.holds(equal_texts(left.text, right.text), wanted) == wanted;
}

bool Evaluator::membership(const Expr& expr) {
  Term subject = value(expr.operands[0]);
  const Expr& list = expr.operands[1];
  if (list.is_constant()) {
    charge(1);
    const codec::List& members = *list.value->list();
    if (members.empty()) return false;
    subject = with_type(subject, {kappa::type_of(members[0])});
    if (subject.type == Type::kInteger) return path_.holds(Membership{subject.number, &members});
    if (subject.type == Type::kBoolean) {
      return std::find(members.begin(), members.end(), subject.truth) != members.end();
    }
    return path_.holds(
        TextClaim{.kind = TextClaim::Kind::kAmong, .subject = subject.text, .members = &members});
  }
  if (list.kind == Kind::kList) {
    bool found = false;
    for (const Expr& one : list.operands) {
      Term item = value(one);
      make_comparable(subject, item);
      found = found || world_.are_equal(subject, item);
    }
    charge(1);
    return found;
  }
  Field& field = *value(list).field;
  charge(1);
  if (!world_.has_shape(field, Shape::kList)) throw Faulted{Reason::kTypeMismatch};
  const Linear length = world_.value_of(field).number;
  charge(length);
  if (!path_.holds(at_least(length, 1))) return false;
  const std::optional<bool> found =
      world_.contains(field, with_type(subject, {Type::kText, Type::kInteger, Type::kBoolean}));
  if (!found) throw Faulted{Reason::kTypeMismatch};
  return *found;
}

bool Evaluator::like(const Expr& expr) {
  const Term operand = value(expr.operands[0]);
  charge(1);
  const TextId subject = with_type(operand, {Type::kText}).text;
  charge(world_.blocks_of(subject));
  const std::string& pattern = *expr.operands[1].value->text();
  const bool has_star = pattern.find('*') != std::string::npos;
  return path_.holds(TextClaim{has_star ? TextClaim::Kind::kLike : TextClaim::Kind::kEqual, subject,
                               path_.constant(pattern)});
}

Linear Evaluator::as_decimal(const Expr& expr) {
  Term term = value(expr.operands[0]);
  charge(1);
  const int64_t places = *expr.operands[1].value->integer();
  if (has_type(term, Type::kInteger)) {
    return calculator_.within_64_bits(term.number * power_of_ten(places));
  }
  if (term.field != nullptr && world_.has_shape(*term.field, Shape::kFraction)) {
    return calculator_.within_64_bits(world_.scaled(*term.field, places));
  }
  const bool is_huge = term.field != nullptr && world_.has_shape(*term.field, Shape::kHuge);
  throw Faulted{is_huge ? Reason::kArithmeticError : Reason::kTypeMismatch};
}

/// A curve is left out.
std::vector<Term> Evaluator::arguments_of(const Expr& call) {
  using Takes = kappa::Parameter::Takes;
  if (call_depth_ == kappa::kMaxCallDepth) throw Faulted{Reason::kBudgetCallDepth};
  if (call.operands.size() > kappa::kMaxArgCount) throw Faulted{Reason::kBudgetArgCount};
  const size_t depth = call_depth_;
  if (call.signature->role != kappa::Signature::Role::kEffect) ++call_depth_;
  std::vector<Term> arguments;
  for (const Expr& operand : call.operands) {
    if (operand.kind != Kind::kCurve) arguments.push_back(value(operand));
  }
  call_depth_ = depth;
  charge(1);
  for (size_t i = 0; i < arguments.size(); ++i) {
    const Takes takes = call.signature->parameter(i, call.operands.size()).takes;
    Term& term = arguments[i];
    term = takes == Takes::kName      ? as_text(term)
           : takes == Takes::kInteger ? with_type(term, {Type::kInteger})
                                      : with_type(term, {Type::kInteger, Type::kText});
  }
  return arguments;
}

Term Evaluator::call(const Expr& expr) {
  const std::vector<Term> arguments = arguments_of(expr);
  const Callee callee = expr.signature->callee;
  if (expr.signature->role == kappa::Signature::Role::kQuery) {
    const auto result = world_.query(callee, arguments);
    if (!result) throw Faulted{result.error()};
    return *result;
  }
  std::vector<Linear> numbers;
  for (const Term& argument : arguments) numbers.push_back(argument.number);
  if (expr.operands.back().kind == Kind::kCurve) {
    return Term::of_number(
        calculator_.interpolate(*expr.operands.back().value->list(), numbers[0]));
  }
  if (callee == Callee::kDecay) {
    calculator_.require_at_least(numbers[1], 0);
    calculator_.require_at_least(kappa::kWholeBps, numbers[1]);
    calculator_.require_at_least(numbers[2], 0);
    charge(numbers[2]);
  }
  return Term::of_number(calculator_.call(callee, numbers));
}

}  // namespace arbiter::symbolic
