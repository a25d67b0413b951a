#pragma once

#include <optional>
#include <string>

#include "engine/echolua/numbers/numeral.h"

/// The `fold` half of number_text.h.
namespace arbiter::echolua::numbers::fold {

std::optional<Number> value_of(const Numeral& numeral);
std::string fraction_to_text(Number fraction);

}  // namespace arbiter::echolua::numbers::fold
