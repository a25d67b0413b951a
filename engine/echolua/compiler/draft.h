#pragma once

#include <cstdint>

#include "engine/echolua/compiler/constants.h"
#include "engine/echolua/elc/module.h"
#include "engine/echolua/elc/source_map.h"

namespace arbiter::echolua::compiler {

/// A function before `link`. Its operands name constants by their ids, and functions by their
/// places among the drafts.
struct Draft {
  elc::Function function;
  elc::FunctionMap map;
};

/// The elc::Operand::kIn for a constant.
constexpr int32_t operand_of(ConstantId constant) {
  return -1 - static_cast<int32_t>(constant);
}

}  // namespace arbiter::echolua::compiler
