#pragma once

#include <string_view>

#include "engine/echolua/compiler/token.h"

namespace arbiter::echolua::compiler {

/// What to write instead, if a syntax error at `token` looks like a habit from another language.
/// Otherwise empty.
std::string_view advice_on_habit(std::string_view source, const Token& previous,
                                 const Token& token);

}  // namespace arbiter::echolua::compiler
