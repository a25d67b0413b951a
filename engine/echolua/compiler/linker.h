#pragma once

#include <vector>

#include "engine/echolua/compiler/draft.h"
#include "engine/echolua/compiler/syntax.h"

namespace arbiter::echolua::compiler {

struct Linked {
  elc::Module module;
  elc::SourceMap map;
};

/// Numbers functions and constants in order of first use, starting from the chunk, which is the
/// last draft. What no instruction uses is left out.
Linked link(const Tree& tree, std::vector<Draft> drafts);

}  // namespace arbiter::echolua::compiler
