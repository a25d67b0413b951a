#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/kotodama/ir/function.h"
#include "engine/kotodama/semantics/analysis.h"

namespace arbiter::kotodama {

struct LoweredProgram {
  /// By the Analysis's numbers. One that no entrypoint reaches has no blocks.
  std::vector<ir::Function> functions;
  std::vector<ivm::Tlv> literals;  ///< In the order of first use.
  bool needs_vector_mode = false;
};

/// Turns a tree without errors into SSA form. With `zk`, assertions become constraints. Gives
/// nothing when the program is too large, and reports that.
std::optional<LoweredProgram> lower(Analysis& analysis, bool zk, Report& report);

}  // namespace arbiter::kotodama
