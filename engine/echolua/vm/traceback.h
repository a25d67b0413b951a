#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "engine/echolua/elc/source_map.h"
#include "engine/echolua/vm/machine.h"

namespace arbiter::echolua::vm {

struct Place {
  const elc::FunctionMap* function;
  uint32_t instruction;
};

/// Nothing unless it is a Lua frame whose module has a source map.
std::optional<Place> place_of(const Frame& frame);

/// Through the running thread and those that wait for it, without the middle of a deep stack.
std::string take_traceback(const Machine& machine);

}  // namespace arbiter::echolua::vm
