#pragma once

#include <cstdint>

/// What the ledger charges on top of the VM, and the limits that a genesis sets.
namespace arbiter::contracts {

/// For any request or firing, before it does anything.
inline constexpr uint64_t kBaseGas = 2000;
/// Paid on every run, since a cache must not change what a call costs.
inline constexpr uint64_t kGasPerCodeByte = 2;
inline constexpr uint64_t kReadGas = 250;
inline constexpr uint64_t kGasPerReadByte = 1;
inline constexpr uint64_t kWriteGas = 500;
inline constexpr uint64_t kGasPerWrittenByte = 4;
/// For each byte by which the state or the ledger grows.
inline constexpr uint64_t kGasPerKeptByte = 25;

inline constexpr uint64_t kMaxGasLimit = 1'000'000'000'000;

struct GasLimits {
  uint64_t call = 100'000'000;
  uint64_t round = 400'000'000;  ///< For all its requests. At least `call`.
  uint64_t trigger = 10'000'000;
  uint64_t trigger_round = 100'000'000;  ///< For all its firings. At least twice `trigger`.
};

}  // namespace arbiter::contracts
