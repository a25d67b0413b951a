#include "engine/echolua/numbers/fold_arithmetic.h"

#include "engine/echolua/numbers/fold_power.h"
#include "engine/echolua/numbers/scaled.h"

namespace arbiter::echolua::numbers::fold {
namespace {

/// The power of two by which the number's bits are too large.
int scale_of(Number number) {
  return number.kind == Kind::kInteger ? 0 : kFractionBits;
}

Result<Number, Fault> multiply(Number left, Number right) {
  const Int128 product = Int128{left.bits} * right.bits;
  if (left.kind != right.kind) return from_scaled(product);
  if (left.kind == Kind::kInteger) return from_whole(product);
  return from_scaled(product < 0, shift_right_rounding(magnitude(product), kFractionBits));
}

Result<Number, Fault> divide(Number left, Number right) {
  if (right.bits == 0) return Fault::kDivisionByZero;
  // Without signs, since the least integer over the least fraction would trap.
  const int places = kFractionBits + scale_of(right) - scale_of(left);
  const Uint128 quotient = (magnitude(left.bits) << places) / magnitude(right.bits);
  return from_scaled((left.bits < 0) != (right.bits < 0), quotient);
}

struct Division {
  Int128 quotient;
  Int128 remainder;
};

template <typename Integer>
Division divide_down(Integer dividend, Integer divisor) {
  const Integer quotient = dividend / divisor;
  const Integer remainder = dividend % divisor;
  if (remainder != 0 && (remainder < 0) != (divisor < 0))
    return {quotient - 1, remainder + divisor};
  return {quotient, remainder};
}

/// The remainder is scaled.
Division divide_down(Number left, Number right) {
  // 64 bits are several times faster, but the least integer over -1 does not fit them.
  if (left.kind != right.kind || right.bits == -1) {
    return divide_down(to_scaled(left), to_scaled(right));
  }
  const Division division = divide_down(left.bits, right.bits);
  return {division.quotient, division.remainder << (kFractionBits - scale_of(left))};
}

}  // namespace

Result<Number, Fault> calculate(Operator op, Number left, Number right) {
  switch (op) {
    case Operator::kAdd:
      return from_scaled(to_scaled(left) + to_scaled(right));
    case Operator::kSubtract:
      return from_scaled(to_scaled(left) - to_scaled(right));
    case Operator::kMultiply:
      return multiply(left, right);
    case Operator::kDivide:
      return divide(left, right);
    case Operator::kFloorDivide:
      if (right.bits == 0) return Fault::kDivisionByZero;
      return from_whole(divide_down(left, right).quotient);
    case Operator::kModulo:
      if (right.bits == 0) return Fault::kModuloByZero;
      return from_scaled(divide_down(left, right).remainder);
    case Operator::kPower:
      return power(left, right);
    default:
      ARBITER_INVARIANT(op == Operator::kNegate);
      return from_scaled(-to_scaled(left));
  }
}

Result<Number, Fault> square_root(Number number) {
  if (number.bits < 0) return Fault::kNegativeRoot;
  if (number.bits == 0) return number;
  const Uint128 square = magnitude(to_scaled(number)) << kFractionBits;
  // From above, Newton's steps fall until they reach the floor of the root.
  Uint128 root = Uint128{1} << ((width_in_bits(square) + 1) / 2);
  while (true) {
    const Uint128 next = (root + square / root) / 2;
    if (next >= root) return from_scaled(false, root);
    root = next;
  }
}

}  // namespace arbiter::echolua::numbers::fold
