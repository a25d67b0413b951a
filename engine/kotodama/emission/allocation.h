#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/kotodama/emission/lifetimes.h"

namespace arbiter::kotodama {

// No value is given these: they serve within one instruction, move or jump.
inline constexpr uint8_t kFirstScratch = 2;
inline constexpr uint8_t kSecondScratch = 3;
inline constexpr uint8_t kAddressScratch = 4;

/// Where a value is kept. A constant needs no slot, and what is never used has neither.
struct Home {
  std::optional<uint8_t> in_register;  ///< Until its lifetime's `register_end`.
  std::optional<uint32_t> slot;        ///< A word of the frame, counted from the top.
};

struct Allocation {
  std::vector<Home> homes;  ///< By value.
  uint32_t slots = 0;       ///< With the function's locals, which come first.
};

/// A linear scan. With no register free, the value that is needed longest goes to the frame.
Allocation allocate(const ir::Function& function, const Lifetimes& lifetimes);

}  // namespace arbiter::kotodama
