#pragma once

#include "engine/echolua/numbers/number.h"

namespace arbiter::echolua::numbers {

using enum Operator;
using enum Profile;

}  // namespace arbiter::echolua::numbers
