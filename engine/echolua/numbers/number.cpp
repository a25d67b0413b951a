#include "engine/echolua/numbers/number.h"

#include "engine/echolua/numbers/fold_arithmetic.h"
#include "engine/echolua/numbers/fold_power.h"
#include "engine/echolua/numbers/scaled.h"
#include "engine/echolua/numbers/script_arithmetic.h"

namespace arbiter::echolua::numbers {
namespace {

bool is_bitwise(Operator op) {
  return op >= Operator::kAnd && op != Operator::kNegate;
}

/// To the right if `places` is negative. Zeros come in from both sides.
uint64_t shift_left(uint64_t bits, int64_t places) {
  if (places <= -64 || places >= 64) return 0;
  return places >= 0 ? bits << places : bits >> -places;
}

uint64_t on_bits(Operator op, uint64_t left, uint64_t right) {
  switch (op) {
    case Operator::kAnd:
      return left & right;
    case Operator::kOr:
      return left | right;
    case Operator::kXor:
      return left ^ right;
    case Operator::kShiftLeft:
      return shift_left(left, static_cast<int64_t>(right));
    case Operator::kShiftRight:
      return shift_left(left, static_cast<int64_t>(-right));
    default:
      return ~left;
  }
}

/// The same in both profiles.
Result<Number, Fault> calculate_bitwise(Operator op, Number left, Number right) {
  const std::optional<int64_t> first = to_integer(left);
  const std::optional<int64_t> second = op == Operator::kComplement ? first : to_integer(right);
  if (!first || !second) return Fault::kNotAnInteger;
  return Number::integer(static_cast<int64_t>(on_bits(op, *first, *second)));
}

}  // namespace

std::string_view describe(Fault fault) {
  static_assert(kMaxFractionExponent == 1024, "a message below names it");
  switch (fault) {
    case Fault::kOverflow:
      return "integer overflow: the result does not fit 64 bits";
    case Fault::kFractionTooLarge:
      return "fraction overflow: a result with a fraction must lie between -2147483648 and "
             "2147483648";
    case Fault::kDivisionByZero:
      return "attempt to divide by zero";
    case Fault::kModuloByZero:
      return "attempt to perform 'n%0'";
    case Fault::kNotAnInteger:
      return "number has no integer representation";
    case Fault::kFractionalExponent:
      return "an exponent must be an integer in a fold";
    case Fault::kExponentTooLarge:
      return "the exponent of a fraction must be from -1024 to 1024";
    case Fault::kNegativeRoot:
      return "attempt to take the square root of a negative number";
  }
  return {};
}

Result<Number, Fault> calculate(Profile profile, Operator op, Number left, Number right) {
  if (is_bitwise(op)) return calculate_bitwise(op, left, right);
  return profile == Profile::kFold ? fold::calculate(op, left, right)
                                   : script::calculate(op, left, right);
}

uint64_t power_fuel(Profile profile, Number base, Number exponent) {
  return profile == Profile::kFold ? fold::power_fuel(base, exponent) : 0;
}

Result<Number, Fault> square_root(Profile profile, Number number) {
  if (profile == Profile::kFold) return fold::square_root(number);
  return script::square_root(number);
}

std::partial_ordering compare(Number left, Number right) {
  if (left.kind == Kind::kFloat || right.kind == Kind::kFloat) return script::compare(left, right);
  if (left.kind == right.kind) return left.bits <=> right.bits;
  return to_scaled(left) <=> to_scaled(right);
}

std::optional<int64_t> to_integer(Number number) {
  if (number.kind == Kind::kInteger) return number.bits;
  return number.kind == Kind::kFloat ? script::to_integer(number) : std::nullopt;
}

Number floor(Number number) {
  if (number.kind == Kind::kFloat) return script::floor(number);
  return number.kind == Kind::kInteger ? number : Number::integer(number.bits >> kFractionBits);
}

Number ceiling(Number number) {
  if (number.kind == Kind::kFloat) return script::ceiling(number);
  return number.kind == Kind::kInteger ? number : Number::integer(floor(number).bits + 1);
}

}  // namespace arbiter::echolua::numbers
