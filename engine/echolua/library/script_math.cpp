#include "engine/echolua/library/script_math.h"

#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "engine/echolua/library/table_fuel.h"
#include "engine/echolua/vm/call.h"

namespace arbiter::echolua::library {
namespace {

using numbers::Number;
using vm::Call;
using vm::Returned;
using vm::Value;

constexpr double kPi = std::numbers::pi;

double real_at(const Call& call, size_t place) {
  const Value value = call.number(place);
  return value.is_integer() ? static_cast<double>(value.integer()) : value.real();
}

double to_degrees(double radians) {
  return radians * (180 / kPi);
}

double to_radians(double degrees) {
  return degrees * (kPi / 180);
}

template <double (*Function)(double)>
Returned of_one_real(Call& call) {
  call.machine.charge(table_fuel::kHardArithmetic);
  return call.give(Number::real(Function(real_at(call, 0))));
}

Returned math_abs(Call& call) {
  const Value value = call[0];
  if (!value.is_integer()) return call.give(Number::real(std::fabs(real_at(call, 0))));
  return call.give(Value(vm::Tag::kInteger, value.integer() < 0 ? -value.bits : value.bits));
}

Returned math_atan(Call& call) {
  call.machine.charge(table_fuel::kHardArithmetic);
  const double y = real_at(call, 0);
  return call.give(Number::real(std::atan2(y, call[1].is_nil() ? 1 : real_at(call, 1))));
}

Returned math_fmod(Call& call) {
  call.machine.charge(table_fuel::kHardArithmetic);
  if (!call[0].is_integer() || !call[1].is_integer()) {
    const double dividend = real_at(call, 0);
    return call.give(Number::real(std::fmod(dividend, real_at(call, 1))));
  }
  const int64_t divisor = call[1].integer();
  if (divisor == 0) call.refuse(1, "zero");
  // The processor would trap on the smallest integer and -1.
  return call.give(Number::integer(divisor == -1 ? 0 : call[0].integer() % divisor));
}

Returned math_log(Call& call) {
  call.machine.charge(table_fuel::kHardArithmetic);
  const double x = real_at(call, 0);
  if (call[1].is_nil()) return call.give(Number::real(std::log(x)));
  // For the common bases, a power of the base gives a whole number.
  const double base = real_at(call, 1);
  if (base == 2) return call.give(Number::real(std::log2(x)));
  return call.give(Number::real(base == 10 ? std::log10(x) : std::log(x) / std::log(base)));
}

Returned math_modf(Call& call) {
  if (call[0].is_integer()) return call.give(call[0], Number::real(0));
  const double x = real_at(call, 0);
  const double whole = std::trunc(x);
  return call.give(numbers::floor(Number::real(whole)),
                   Number::real(std::isinf(x) ? 0 : x - whole));
}

constexpr auto kScriptMathFunctions = std::to_array<vm::NamedFunction>({
    {"math.abs", math_abs},
    {"math.acos", of_one_real<std::acos>},
    {"math.asin", of_one_real<std::asin>},
    {"math.atan", math_atan},
    {"math.cos", of_one_real<std::cos>},
    {"math.deg", of_one_real<to_degrees>},
    {"math.exp", of_one_real<std::exp>},
    {"math.fmod", math_fmod},
    {"math.log", math_log},
    {"math.modf", math_modf},
    {"math.rad", of_one_real<to_radians>},
    {"math.sin", of_one_real<std::sin>},
    {"math.tan", of_one_real<std::tan>},
});

}  // namespace

void add_script_math(vm::Machine& machine, vm::Table& math) {
  add_functions(machine, math, kScriptMathFunctions);
  add_value(machine, math, "huge", Number::real(std::numeric_limits<double>::infinity()));
  add_value(machine, math, "pi", Number::real(kPi));
}

}  // namespace arbiter::echolua::library
