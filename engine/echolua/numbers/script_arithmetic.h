#pragma once

#include <compare>
#include <optional>

#include "engine/echolua/numbers/number.h"

/// The `script` half of number.h. Operands are integers or floats, and no operator is bitwise.
namespace arbiter::echolua::numbers::script {

Result<Number, Fault> calculate(Operator op, Number left, Number right);
Number square_root(Number number);

/// At least one is a float.
std::partial_ordering compare(Number left, Number right);

// These take a float.
std::optional<int64_t> to_integer(Number number);
Number floor(Number number);
Number ceiling(Number number);

}  // namespace arbiter::echolua::numbers::script
