#pragma once

#include <cstdint>

namespace arbiter::contracts {

inline constexpr uint64_t kMaxGasLimit = 1'000'000'000'000;

/// As a genesis sets them.
struct GasLimits {
  uint64_t call = 100'000'000;
  uint64_t round = 400'000'000;  ///< For all its requests. At least `call`.
  uint64_t trigger = 10'000'000;
  uint64_t trigger_round = 100'000'000;  ///< For all its firings. At least twice `trigger`.
};

}  // namespace arbiter::contracts
