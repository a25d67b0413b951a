#pragma once

#include <bit>
#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::echolua {

enum class Profile : uint8_t {
  kFold,    ///< Exact numbers and no effects. Its results are signed.
  kScript,  ///< Lua 5.4's numbers, coroutines and calls to the host.
};

}  // namespace arbiter::echolua

/// The one arithmetic behind constant folding, the VM and the library.
namespace arbiter::echolua::numbers {

enum class Kind : uint8_t {
  kInteger,
  kFraction,  ///< Q32.32, in folds only. Never a whole number: that is always a kInteger.
  kFloat,     ///< A double, in scripts only.
};

struct Number {
  Kind kind = Kind::kInteger;
  int64_t bits = 0;

  static constexpr Number integer(int64_t value) { return {Kind::kInteger, value}; }
  /// The number `scaled` / 2^32.
  static constexpr Number fixed(int64_t scaled) {
    return (scaled & 0xffffffff) == 0 ? integer(scaled >> 32) : Number{Kind::kFraction, scaled};
  }
  static constexpr Number real(double value) {
    return {Kind::kFloat, std::bit_cast<int64_t>(value)};
  }

  /// The same kind and bits. See `compare` for the same value.
  bool operator==(const Number&) const = default;
};

/// The last two take one operand, and ignore the second.
enum class Operator : uint8_t {
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kFloorDivide,
  kModulo,
  kPower,
  kAnd,
  kOr,
  kXor,
  kShiftLeft,
  kShiftRight,
  kNegate,
  kComplement,
};

enum class Fault : uint8_t {
  kOverflow,          ///< A whole result does not fit 64 bits.
  kFractionTooLarge,  ///< A result with a fraction does not fit Q32.32.
  kDivisionByZero,
  kModuloByZero,
  kNotAnInteger,  ///< An operand of a bitwise operator.
  kFractionalExponent,
  kExponentTooLarge,
  kNegativeRoot,
};

/// The error message. For what stock Lua also refuses, it has the words that programs look for.
std::string_view describe(Fault fault);

/// In a fold, a power of a fraction is computed exactly, which bounds its exponent.
inline constexpr int64_t kMaxFractionExponent = 1024;

/// In a fold each result is exact and then rounded once: `*` and `^` to nearest with ties to even,
/// `/` and `^` with a negative exponent toward zero, `//` and `%` down. Bitwise operators work on
/// 64 bits and never overflow. In a script all is as in Lua 5.4.
Result<Number, Fault> calculate(Profile profile, Operator op, Number left, Number right);

/// Fuel for a power, beyond that of its instruction. It follows from the operands alone.
uint64_t power_fuel(Profile profile, Number base, Number exponent);

/// In a fold, rounded down to Q32.32.
Result<Number, Fault> square_root(Profile profile, Number number);

/// By exact value. Only NaN is unordered.
std::partial_ordering compare(Number left, Number right);

/// Nothing unless the value is exactly a 64-bit integer.
std::optional<int64_t> to_integer(Number number);

/// An integer where that fits; otherwise the float itself.
Number floor(Number number);
Number ceiling(Number number);

}  // namespace arbiter::echolua::numbers
