// What both profiles have of `math`, and a fold's exact versions of the rest.

#include <array>
#include <limits>

#include "engine/echolua/library/library.h"
#include "engine/echolua/library/script_math.h"
#include "engine/echolua/library/table_fuel.h"
#include "engine/echolua/numbers/scaled.h"
#include "engine/echolua/vm/call.h"
#include "engine/echolua/vm/operations.h"

namespace arbiter::echolua::library {
namespace {

using numbers::Number;
using vm::Call;
using vm::Returned;
using vm::Value;

Returned give_or_fail(Call& call, const Result<Number, numbers::Fault>& result) {
  if (!result) raise_message(call.machine, describe(result.error()));
  return call.give(*result);
}

Returned math_floor(Call& call) {
  return call.give(numbers::floor(call.number(0)));
}

Returned math_ceil(Call& call) {
  return call.give(numbers::ceiling(call.number(0)));
}

Returned math_sqrt(Call& call) {
  call.machine.charge(table_fuel::kHardArithmetic);
  return give_or_fail(call, square_root(call.machine.profile, call.number(0)));
}

/// As in stock Lua, it takes anything that `<` does.
template <bool IsMax>
Returned math_extreme(Call& call) {
  Value best = call.any(0);
  for (size_t place = 1; place < call.count(); ++place) {
    call.machine.charge(table_fuel::kComparison);
    const Value left = IsMax ? best : call[place];
    const Value right = IsMax ? call[place] : best;
    const bool are_integers = left.is_integer() && right.is_integer();
    if (are_integers ? left.integer() < right.integer() : is_less(call.machine, left, right)) {
      best = call[place];
    }
  }
  return call.give(best);
}

Returned math_tointeger(Call& call) {
  const std::optional<Number> number = to_number(call.machine, call.any(0));
  const std::optional<int64_t> integer = number ? to_integer(*number) : std::nullopt;
  return call.give(integer ? Value::of_integer(*integer) : Value());
}

Returned math_type(Call& call) {
  constexpr std::array<std::string_view, 3> kKindNames = {"integer", "fraction", "float"};
  const Value value = call.any(0);
  if (!value.is_number()) return call.give(Value());
  return call.give(call.machine.new_string(kKindNames[static_cast<size_t>(value.number().kind)]));
}

Returned math_ult(Call& call) {
  const auto left = static_cast<uint64_t>(call.integer(0));
  return call.give(Value::of_boolean(left < static_cast<uint64_t>(call.integer(1))));
}

Returned fold_abs(Call& call) {
  const numbers::Int128 scaled = to_scaled(call.number(0));
  return give_or_fail(call, numbers::from_scaled(scaled < 0 ? -scaled : scaled));
}

Returned fold_fmod(Call& call) {
  call.machine.charge(table_fuel::kHardArithmetic);
  const numbers::Int128 dividend = to_scaled(call.number(0));
  const numbers::Int128 divisor = to_scaled(call.number(1));
  if (divisor == 0) call.refuse(1, "zero");
  return give_or_fail(call, numbers::from_scaled(dividend % divisor));
}

Returned fold_modf(Call& call) {
  constexpr auto kOne = static_cast<int64_t>(numbers::kScaledOne);
  const Number number = call.number(0);
  if (number.kind == numbers::Kind::kInteger) return call.give(number, Number::integer(0));
  return call.give(Number::integer(number.bits / kOne), Number::fixed(number.bits % kOne));
}

constexpr auto kMathFunctions = std::to_array<vm::NamedFunction>({
    {"math.ceil", math_ceil},
    {"math.floor", math_floor},
    {"math.max", math_extreme<true>},
    {"math.min", math_extreme<false>},
    {"math.sqrt", math_sqrt},
    {"math.tointeger", math_tointeger},
    {"math.type", math_type},
    {"math.ult", math_ult},
});

constexpr auto kFoldFunctions = std::to_array<vm::NamedFunction>({
    {"math.abs", fold_abs},
    {"math.fmod", fold_fmod},
    {"math.modf", fold_modf},
});

}  // namespace

void open_math(vm::Machine& machine) {
  vm::Table& math = global_table(machine, "math");
  add_functions(machine, math, kMathFunctions);
  add_value(machine, math, "maxinteger", Value::of_integer(std::numeric_limits<int64_t>::max()));
  add_value(machine, math, "mininteger", Value::of_integer(std::numeric_limits<int64_t>::min()));
  if (machine.profile == Profile::kFold) {
    add_functions(machine, math, kFoldFunctions);
  } else {
    add_script_math(machine, math);
    add_script_random(machine, math);
  }
}

}  // namespace arbiter::echolua::library
