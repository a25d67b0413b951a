#pragma once

#include <string>

#include "engine/echolua/compiler/syntax.h"

/// What an error message calls a value: the texts of elc::OperandName.
namespace arbiter::echolua::compiler {

/// Empty if it has no name. A variable that is not `is_local` is an upvalue.
std::string name_of_operand(const Tree& tree, const Expression& operand, bool is_local);

std::string name_of_method(const Tree& tree, const Expression& call);

}  // namespace arbiter::echolua::compiler
