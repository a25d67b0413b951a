#pragma once

#include <string>

#include "engine/echolua/numbers/numeral.h"

/// The `script` half of number_text.h.
namespace arbiter::echolua::numbers::script {

Number value_of(const Numeral& numeral);
std::string float_to_text(Number real);

}  // namespace arbiter::echolua::numbers::script
