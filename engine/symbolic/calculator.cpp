#include "engine/symbolic/calculator.h"

#include <algorithm>

#include "engine/kappa/arithmetic.h"
#include "engine/kappa/limits.h"

namespace arbiter::symbolic {

using kappa::Callee;
using kappa::Operator;

void Calculator::require_at_least(const Linear& a, const Linear& b) {
  if (!path_.holds(at_least(a, b))) throw Faulted{kappa::Reason::kArithmeticError};
}

Linear Calculator::within_64_bits(const Linear& number) {
  require_at_least(INT64_MAX, number);
  require_at_least(number, INT64_MIN);
  return number;
}

bool Calculator::compare(Operator op, const Linear& a, const Linear& b) {
  switch (op) {
    case Operator::kEqual:
      return path_.holds(equal_numbers(a, b));
    case Operator::kNotEqual:
      return !path_.holds(equal_numbers(a, b), false);
    case Operator::kLess:
      return path_.holds(at_least(b - 1, a));
    case Operator::kLessEqual:
      return path_.holds(at_least(b, a));
    default:
      return compare(kappa::mirrored(op), b, a);
  }
}

Linear Calculator::product(const Linear& a, const Linear& b) {
  if (a.is_constant()) return b * a.constant;
  if (b.is_constant()) return a * b.constant;
  if (b < a) return product(b, a);
  Linear result = path_.defined({.kind = Definition::Kind::kProduct, .arguments = {a, b}});
  // With the signs known, the product is at least as large as its factors.
  Wide sign = 1;
  Linear sizes = -1;
  for (const Linear& factor : {a, b}) {
    const bool is_positive = path_.holds(at_least(factor, 1));
    if (!is_positive && path_.holds(at_least(factor, 0))) {
      path_.assume(equal_numbers(result, 0));
      return 0;
    }
    sign *= is_positive ? 1 : -1;
    sizes = sizes + factor * (is_positive ? 1 : -1);
  }
  path_.assume(at_least(result * sign, sizes));
  return result;
}

Linear Calculator::quotient(const Linear& a, const Linear& b) {
  const bool is_positive = path_.holds(at_least(b, 1));
  if (!is_positive) require_at_least(-1, b);
  if (b.is_constant()) return path_.quotient(a, b.constant);
  if (!is_positive) return quotient(a * -1, b * -1);
  Linear result = path_.defined({.kind = Definition::Kind::kQuotient, .arguments = {a, b}});
  if (!path_.holds(at_least(a, 0))) {
    path_.assume(at_least(-1, result));
    path_.assume(at_least(result, a));
  } else if (path_.holds(at_least(a, b))) {
    path_.assume(at_least(result, 1));
    path_.assume(at_least(a + 1, result + b));
  } else {
    path_.assume(equal_numbers(result, 0));
  }
  return result;
}

Linear Calculator::remainder(const Linear& a, const Linear& b) {
  Linear rest = a - product(quotient(a, b), b);
  const Wide sign = path_.holds(at_least(b, 1)) ? 1 : -1;
  path_.assume(at_least(rest * sign, 0));
  path_.assume(at_least(b * sign - 1, rest * sign));
  return rest;
}

Linear Calculator::calculate(Operator op, const Linear& a, const Linear& b) {
  switch (op) {
    case Operator::kAdd:
      return within_64_bits(a + b);
    case Operator::kSubtract:
      return within_64_bits(a - b);
    case Operator::kMultiply:
      return within_64_bits(product(a, b));
    case Operator::kDivide:
      return within_64_bits(quotient(a, b));
    default:
      return remainder(a, b);
  }
}

/// For a built-in whose result lies between 0 and its first argument.
Linear Calculator::shrunk(Callee built_in, const std::vector<Linear>& arguments) {
  std::vector<int64_t> numbers;
  for (const Linear& argument : arguments) {
    if (argument.is_constant()) numbers.push_back(static_cast<int64_t>(argument.constant));
  }
  if (numbers.size() == arguments.size()) {
    path_.spend(built_in == Callee::kDecay ? numbers.back() / 4 : 0);
    return *kappa::call_built_in(built_in, numbers);
  }
  Linear result = path_.defined({Definition::Kind::kBuiltIn, built_in, arguments});
  const Wide sign = path_.holds(at_least(arguments[0], 0)) ? 1 : -1;
  path_.assume(at_least(result * sign, 0));
  path_.assume(at_least(arguments[0] * sign, result * sign));
  if (built_in == Callee::kDiminishing) path_.assume(at_least(arguments[1] - 1, result));
  if (built_in == Callee::kSqrt || built_in == Callee::kLog2) {
    path_.assume(at_least(*kappa::call_built_in(built_in, {{INT64_MAX}}), result));
  }
  return result;
}

Linear Calculator::call(Callee built_in, const std::vector<Linear>& arguments) {
  const Linear& x = arguments.front();
  const Linear& y = arguments.back();
  switch (built_in) {
    case Callee::kMin:
    case Callee::kCap:
    case Callee::kMax: {
      const Operator beats = built_in == Callee::kMax ? Operator::kGreater : Operator::kLess;
      Linear best = x;
      for (const Linear& next : arguments) {
        if (compare(beats, next, best)) best = next;
      }
      return best;
    }
    case Callee::kAbs:
      return path_.holds(at_least(x, 0)) ? x : within_64_bits(x * -1);
    case Callee::kBpsMul:
      return within_64_bits(path_.quotient(product(x, y), kappa::kWholeBps));
    case Callee::kBpsDiv:
      return within_64_bits(quotient(x * kappa::kWholeBps, y));
    case Callee::kDecay:
      break;  // The caller has checked its arguments, to charge for them.
    default:
      require_at_least(x, built_in == Callee::kLog2 ? 1 : 0);
      if (built_in == Callee::kDiminishing) require_at_least(y, 1);
  }
  return shrunk(built_in, arguments);
}

Linear Calculator::interpolate(const codec::List& points, const Linear& x) {
  const auto x_of = [](const codec::Value& point) -> Wide {
    return *point.list()->front().integer();
  };
  const auto y_of = [](const codec::Value& point) -> Wide {
    return *point.list()->back().integer();
  };
  const auto above = std::partition_point(points.begin(), points.end(), [&](const auto& point) {
    return path_.holds(at_least(x, x_of(point)));
  });
  if (above == points.begin()) return y_of(points.front());
  if (above == points.end()) return y_of(points.back());
  const codec::Value& below = *(above - 1);
  return y_of(below) + path_.quotient((x - x_of(below)) * (y_of(*above) - y_of(below)),
                                      x_of(*above) - x_of(below));
}

}  // namespace arbiter::symbolic
