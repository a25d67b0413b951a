#include "engine/kappa/ranges.h"

#include <array>
#include <optional>

#include "engine/kappa/arithmetic.h"
#include "engine/kappa/limits.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

constexpr size_t kCurvePointsPerStep = 8;
constexpr Range kNothing{1, 0};
constexpr Range kNotNegative{0, INT64_MAX};

Range exactly(int64_t number) {
  return {number, number};
}

/// For a function that is monotone in each argument.
template <typename Function>
Range over_corners(Range a, Range b, const Function& function) {
  Range found{INT64_MAX, INT64_MIN};
  for (const int64_t x : {a.low, a.high}) {
    for (const int64_t y : {b.low, b.high}) found = found.hull(exactly(function(x, y)));
  }
  return found;
}

/// The end of the integers that a product or quotient ran past.
int64_t overflow_of(int64_t x, int64_t y) {
  return (x < 0) != (y < 0) ? INT64_MIN : INT64_MAX;
}

/// A zero divisor faults, which leaves a negative side and a positive one.
template <typename Function>
Range over_divisors(Range a, Range b, const Function& function) {
  const Range negative = b.intersection({INT64_MIN, -1});
  const Range positive = b.intersection({1, INT64_MAX});
  if (negative.empty()) return positive.empty() ? Range() : over_corners(a, positive, function);
  const Range found = over_corners(a, negative, function);
  return positive.empty() ? found : found.hull(over_corners(a, positive, function));
}

Range calculated(Operator op, Range a, Range b) {
  if (op == Operator::kRemainder) {
    return {b.low < 0 ? b.low + 1 : 0, b.high > 0 ? b.high - 1 : 0};
  }
  const auto saturated = [op](int64_t x, int64_t y) {
    return calculate(op, x, y).value_or(overflow_of(x, op < Operator::kMultiply ? 1 : y));
  };
  return op == Operator::kDivide ? over_divisors(a, b, saturated) : over_corners(a, b, saturated);
}

Range of_curve(const codec::List& points) {
  Range found{INT64_MAX, INT64_MIN};
  for (const codec::Value& point : points)
    found = found.hull(exactly(*point.list()->back().integer()));
  return found;
}

Range of_built_in(Callee callee, Range x, Range y) {
  const auto call = [callee](int64_t a, int64_t b) {
    const std::array arguments = {a, b};
    return call_built_in(callee, arguments).value_or(overflow_of(a, b));
  };
  const auto from = [](int64_t least, Range range) {
    return Range{std::max(range.low, least), std::max(range.high, least)};
  };
  switch (callee) {
    case Callee::kSqrt:
      return over_corners(from(0, x), exactly(1), call);
    case Callee::kLog2:
      return over_corners(from(1, x), exactly(1), call);
    case Callee::kAbs: {
      const Range ends = over_corners(from(-INT64_MAX, x), exactly(1), call);
      return x.contains(0) ? ends.hull(exactly(0)) : ends;
    }
    case Callee::kDecay:
      return x.hull(exactly(0));
    case Callee::kDiminishing:
      return over_corners(from(0, x), from(1, y), call);
    case Callee::kBpsDiv:
      return over_divisors(x, y, call);
    default:
      return over_corners(x, y, call);
  }
}

}  // namespace

Range satisfying(Operator op, Range other) {
  switch (op) {
    case Operator::kEqual:
      return other;
    case Operator::kLess:
      return other.high == INT64_MIN ? kNothing : Range{INT64_MIN, other.high - 1};
    case Operator::kLessEqual:
      return {INT64_MIN, other.high};
    case Operator::kGreater:
      return other.low == INT64_MAX ? kNothing : Range{other.low + 1, INT64_MAX};
    case Operator::kGreaterEqual:
      return {other.low, INT64_MAX};
    default:
      return {};
  }
}

void Ranges::assume(std::span<const Literal> literals) {
  for (int pass = 0; pass < 2; ++pass) {
    for (const Literal literal : literals) assume(literal);
  }
}

void Ranges::assume(Literal literal) {
  if (!effort_->spend()) return;
  literal = simplified(literal);
  const Expr& expr = *literal.expr;
  const std::vector<Expr>& parts = expr.operands;
  if (claims_all(literal)) {
    for (const Expr& part : parts) assume({&part, literal.holds});
  } else if (claims_any(literal)) {
    assume_any(literal);
  } else if (expr.kind == Kind::kCompare) {
    const Operator op = claimed(expr.ops[0], literal.holds);
    assume_comparison(parts[0], op, of(parts[1]));
    assume_comparison(parts[1], mirrored(op), of(parts[0]));
  } else if (const auto [subject, choices] = as_equality(literal); !choices.empty()) {
    if (choices[0].integer()) narrow(*subject, {*choices[0].integer(), *choices.back().integer()});
  } else if (expr.type == Type::kInteger) {
    assume_comparison(expr, claimed(Operator::kNotEqual, literal.holds), exactly(0));
  }
}

Ranges Ranges::given(Literal literal) const {
  if (!effort_->spend(by_meaning_.size())) return Ranges(*effort_);
  Ranges narrowed = *this;
  narrowed.assume(literal);
  return narrowed;
}

void Ranges::assume_any(Literal literal) {
  std::optional<Ranges> either;
  for (const Expr& part : literal.expr->operands) {
    Ranges branch = given({&part, literal.holds});
    if (effort_->exhausted()) return;
    if (branch.contradictory_) continue;
    if (either) {
      for (auto& [meaning, range] : branch.by_meaning_)
        range = range.hull(either->by_meaning_[meaning]);
    }
    either = std::move(branch);
  }
  if (either) by_meaning_ = std::move(either->by_meaning_);
  contradictory_ = !either;
}

void Ranges::assume_comparison(const Expr& left, Operator op, Range right) {
  if (op == Operator::kNotEqual && right.low == right.high) {
    const Range range = of(left);
    if (range.low == right.low) op = Operator::kGreater;
    if (range.high == right.low) op = Operator::kLess;
  }
  narrow(left, satisfying(op, right));
}

void Ranges::narrow(const Expr& expr, Range range) {
  if (range.low == INT64_MIN && range.high == INT64_MAX) return;
  range = range.intersection(of(expr));
  if (range.empty()) {
    contradictory_ = true;
  } else if (!expr.is_constant()) {
    by_meaning_[expr.meaning] = range;
    if (expr.calls(Callee::kAbs) && range.high >= 0)
      narrow(expr.operands[0], {-range.high, range.high});
  }
}

Range Ranges::of(const Expr& expr) const {
  if (!effort_->spend()) return {};
  const Range range = by_form(expr);
  const auto known = by_meaning_.find(expr.meaning);
  if (known == by_meaning_.end()) return range;
  const Range both = range.intersection(known->second);
  return both.empty() ? range : both;
}

Range Ranges::by_form(const Expr& expr) const {
  const std::vector<Expr>& parts = expr.operands;
  switch (expr.kind) {
    case Kind::kConstant:
      return expr.type == Type::kInteger ? exactly(*expr.value->integer()) : Range();
    case Kind::kNow:
    case Kind::kEpoch:
      return kNotNegative;
    case Kind::kNegate:
      return calculated(Operator::kSubtract, exactly(0), of(parts[0]));
    case Kind::kArithmetic: {
      Range range = of(parts[0]);
      for (size_t i = 1; i < parts.size(); ++i)
        range = calculated(expr.ops[i - 1], range, of(parts[i]));
      return range;
    }
    case Kind::kIf:
      return given({&parts[0], true}).of(parts[1]).hull(given({&parts[0], false}).of(parts[2]));
    case Kind::kCall:
      return of_call(expr);
    default:
      return {};
  }
}

Range Ranges::of_call(const Expr& call) const {
  const std::vector<Expr>& arguments = call.operands;
  if (call.calls(Callee::kScore)) return {0, kWholeBps};
  if (call.type != Type::kInteger || call.calls(Callee::kGet) || call.calls(Callee::kFold))
    return {};
  if (call.signature->role == Signature::Role::kQuery) return kNotNegative;
  if (arguments.back().kind == Kind::kCurve) {
    const codec::List& points = *arguments.back().value->list();
    return effort_->spend(points.size() / kCurvePointsPerStep) ? of_curve(points) : Range();
  }
  const Callee callee = call.signature->callee;
  Range range = of(arguments[0]);
  if (arguments.size() == 1 || callee == Callee::kDecay) return of_built_in(callee, range, {});
  for (size_t i = 1; i < arguments.size(); ++i)
    range = of_built_in(callee, range, of(arguments[i]));
  return range;
}

}  // namespace arbiter::kappa
