#pragma once

#include "engine/echolua/numbers/number.h"

/// The `fold` half of number.h. Operands are integers or fractions, and no operator is bitwise.
namespace arbiter::echolua::numbers::fold {

Result<Number, Fault> calculate(Operator op, Number left, Number right);
Result<Number, Fault> square_root(Number number);

}  // namespace arbiter::echolua::numbers::fold
