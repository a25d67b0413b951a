#pragma once

#include <cstddef>

#include "engine/echolua/elc/module.h"

/// The compiler's own limits. Those on registers, captures and size are ELC's.
namespace arbiter::echolua::compiler {

/// In scope at once, in one function.
inline constexpr size_t kMaxLocals = 200;
/// Blocks, brackets and right operands within one another. It bounds the C stack. A chain that
/// grows to the right, such as `a + b + c` or `a.b.c()`, does not nest.
inline constexpr size_t kMaxNesting = 200;
/// On the left of one `=`.
inline constexpr size_t kMaxTargets = 200;
/// Names, values and operators in the whole source. It bounds the tree's memory.
inline constexpr size_t kMaxExpressions = 4 * elc::kMaxInstructions;
/// Errors that are reported, and as many warnings. One more diagnostic counts the rest.
inline constexpr size_t kMaxFindings = 100;

}  // namespace arbiter::echolua::compiler
