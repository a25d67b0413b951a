#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "engine/kotodama/ir/function.h"

namespace arbiter::kotodama {

struct MachineCode {
  std::vector<uint32_t> words;
  std::vector<uint32_t> starts;  ///< By function, in words.
};

/// Writes the functions that have blocks, `first` before the others. Gives nothing once the code is
/// sure to be more than the IVM loads.
std::optional<MachineCode> emit(std::span<const ir::Function> functions, size_t first,
                                std::span<const uint64_t> literal_addresses);

}  // namespace arbiter::kotodama
