#pragma once

#include <cstdint>

#include "engine/echolua/numbers/number.h"

/// Exact powers, which alone in a fold can need more than 128 bits on the way.
namespace arbiter::echolua::numbers::fold {

Result<Number, Fault> power(Number base, Number exponent);
uint64_t power_fuel(Number base, Number exponent);

}  // namespace arbiter::echolua::numbers::fold
