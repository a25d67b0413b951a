#pragma once

#include <cstdint>
#include <vector>

#include "engine/kotodama/ir/function.h"

namespace arbiter::kotodama {

/// A block's start, each of its instructions and its exit have one each, in the order of the code.
using Position = uint32_t;

/// A call keeps no register. So a value that outlives one has a register for its uses before the
/// call, and a copy in the frame for the rest.
struct Lifetime {
  Position start = 0;
  Position end = 0;           ///< Its last use, or the end of a loop that comes round to one.
  Position register_end = 0;  ///< `start` if it needs no register.
  Position saved_after = 0;   ///< Where the copy is made, if `register_end` is before `end`.
};

struct Lifetimes {
  std::vector<Lifetime> of_value;
  ir::Values by_start;  ///< The values that are defined and then used.
  std::vector<Position> block_starts;
  std::vector<Position> syscalls;
};

Lifetimes find_lifetimes(const ir::Function& function);

}  // namespace arbiter::kotodama
