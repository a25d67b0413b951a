#include "engine/echolua/numbers/script_arithmetic.h"

#include <bit>
#include <cmath>

namespace arbiter::echolua::numbers::script {
namespace {

/// The first value above every integer. Its negation is the least integer.
constexpr double kIntegerLimit = 0x1p63;

double to_double(Number number) {
  return number.kind == Kind::kFloat ? std::bit_cast<double>(number.bits)
                                     : static_cast<double>(number.bits);
}

Number wrapped(uint64_t bits) {
  return Number::integer(static_cast<int64_t>(bits));
}

Number integer_if_it_fits(double whole) {
  const bool fits = whole >= -kIntegerLimit && whole < kIntegerLimit;
  return fits ? Number::integer(static_cast<int64_t>(whole)) : Number::real(whole);
}

Result<Number, Fault> on_integers(Operator op, int64_t left, int64_t right) {
  const auto left_bits = static_cast<uint64_t>(left);
  switch (op) {
    case Operator::kAdd:
      return wrapped(left_bits + right);
    case Operator::kSubtract:
      return wrapped(left_bits - right);
    case Operator::kMultiply:
      return wrapped(left_bits * right);
    case Operator::kFloorDivide:
      if (right == 0) return Fault::kDivisionByZero;
      if (right == -1) return wrapped(-left_bits);  // The least integer would trap.
      return Number::integer(left / right - (left % right != 0 && (left < 0) != (right < 0)));
    default: {
      ARBITER_INVARIANT(op == Operator::kModulo);
      if (right == 0) return Fault::kModuloByZero;
      const int64_t rest = right == -1 ? 0 : left % right;
      return Number::integer(rest != 0 && (rest < 0) != (right < 0) ? rest + right : rest);
    }
  }
}

double on_floats(Operator op, double left, double right) {
  switch (op) {
    case Operator::kAdd:
      return left + right;
    case Operator::kSubtract:
      return left - right;
    case Operator::kMultiply:
      return left * right;
    case Operator::kDivide:
      return left / right;
    case Operator::kFloorDivide:
      return std::floor(left / right);
    case Operator::kModulo: {
      const double rest = std::fmod(left, right);
      return (rest > 0 && right < 0) || (rest < 0 && right > 0) ? rest + right : rest;
    }
    default:
      ARBITER_INVARIANT(op == Operator::kPower);
      return right == 2 ? left * left : std::pow(left, right);
  }
}

/// Neither converts to the other without loss, so the whole parts go first.
std::partial_ordering compare_exactly(int64_t integer, double real) {
  const double whole = std::floor(real);
  const Number floored = integer_if_it_fits(whole);
  if (floored.kind != Kind::kInteger) return 0.0 <=> real;
  if (integer != floored.bits) return integer <=> floored.bits;
  return whole <=> real;
}

std::partial_ordering reversed(std::partial_ordering order) {
  if (order == std::partial_ordering::less) return std::partial_ordering::greater;
  return order == std::partial_ordering::greater ? std::partial_ordering::less : order;
}

}  // namespace

Result<Number, Fault> calculate(Operator op, Number left, Number right) {
  if (op == Operator::kNegate) {
    return left.kind == Kind::kInteger ? wrapped(-static_cast<uint64_t>(left.bits))
                                       : Number::real(-to_double(left));
  }
  const bool always_float = op == Operator::kDivide || op == Operator::kPower;
  if (left.kind == Kind::kInteger && right.kind == Kind::kInteger && !always_float) {
    return on_integers(op, left.bits, right.bits);
  }
  return Number::real(on_floats(op, to_double(left), to_double(right)));
}

Number square_root(Number number) {
  return Number::real(std::sqrt(to_double(number)));
}

std::partial_ordering compare(Number left, Number right) {
  ARBITER_INVARIANT(left.kind != Kind::kFraction && right.kind != Kind::kFraction);
  if (left.kind == Kind::kInteger) return compare_exactly(left.bits, to_double(right));
  if (right.kind == Kind::kInteger) return reversed(compare_exactly(right.bits, to_double(left)));
  return to_double(left) <=> to_double(right);
}

std::optional<int64_t> to_integer(Number number) {
  const Number floored = script::floor(number);
  if (floored.kind != Kind::kInteger || to_double(floored) != to_double(number))
    return std::nullopt;
  return floored.bits;
}

Number floor(Number number) {
  return integer_if_it_fits(std::floor(to_double(number)));
}

Number ceiling(Number number) {
  return integer_if_it_fits(std::ceil(to_double(number)));
}

}  // namespace arbiter::echolua::numbers::script
