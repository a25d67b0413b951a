// The syscalls on Numerics, which they take for quantities: never negative.

#include <algorithm>

#include "engine/ivm/vm/calls.h"

namespace arbiter::ivm {
namespace {

Trapping<Numeric> quantity(HostCall& call, size_t index) {
  if (call.is_null(index)) return Numeric();
  ARBITER_ASSIGN(const Numeric number, call.read<Numeric>(index));
  if (number.is_negative()) return trap(TrapCode::kNumeric, "a quantity is negative");
  return number;
}

Trapping<> give_quantity(HostCall& call, const std::optional<Numeric>& number) {
  if (!number) return trap(TrapCode::kNumeric, "the result has too many digits or decimal places");
  if (number->is_negative()) return trap(TrapCode::kNumeric, "the result would be negative");
  return give_encoded(call, *number);
}

}  // namespace

Trapping<> run_numeric_call(HostCall& call, Syscall number) {
  if (number == Syscall::kNumericFromInt) {
    return give_quantity(call, Numeric(static_cast<int64_t>(call.word(0))));
  }
  ARBITER_TRY(call.charge(kArithmeticPrice.fixed));
  ARBITER_ASSIGN(const Numeric x, quantity(call, 0));
  if (number == Syscall::kNumericNeg) return give_quantity(call, Numeric().minus(x));
  if (number == Syscall::kNumericRescale) {
    const uint64_t scale = std::min<uint64_t>(call.word(1), UINT32_MAX);
    return give_quantity(call, x.rescaled(static_cast<uint32_t>(scale)));
  }
  if (number == Syscall::kNumericToInt) {
    if (const auto integer = x.to_int()) return give_word(call, static_cast<uint64_t>(*integer));
    return trap(TrapCode::kNumeric, "{} is not an int", x.text());
  }
  ARBITER_ASSIGN(const Numeric y, quantity(call, 1));
  if ((number == Syscall::kNumericDiv || number == Syscall::kNumericRem) && y.is_zero()) {
    return trap(TrapCode::kDivisionByZero, "division by zero");
  }
  // clang-format off
  switch (number) {
    case Syscall::kNumericAdd: return give_quantity(call, x.plus(y));
    case Syscall::kNumericSub: return give_quantity(call, x.minus(y));
    case Syscall::kNumericMul: return give_quantity(call, x.times(y));
    case Syscall::kNumericDiv: return give_quantity(call, x.divided_by(y));
    case Syscall::kNumericRem: return give_quantity(call, x.remainder(y));
    case Syscall::kNumericEq: return give_word(call, x == y);
    case Syscall::kNumericNe: return give_word(call, x != y);
    case Syscall::kNumericLt: return give_word(call, x < y);
    case Syscall::kNumericLe: return give_word(call, x <= y);
    case Syscall::kNumericGt: return give_word(call, x > y);
    default: return give_word(call, x >= y);
  }
  // clang-format on
}

}  // namespace arbiter::ivm
