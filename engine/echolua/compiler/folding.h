#pragma once

#include "engine/echolua/compiler/syntax.h"

namespace arbiter::echolua::compiler {

/// Works out what it can of `expression`, whose operands are folded already. Returns what takes its
/// place: itself, perhaps rewritten, or one of its operands. What would fail is left to fail when
/// it runs.
Expression* fold(Tree& tree, Expression& expression);

}  // namespace arbiter::echolua::compiler
