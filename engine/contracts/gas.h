#pragma once

#include <cstdint>

/// What the ledger charges on top of the VM. Changing a price changes outcomes.
namespace arbiter::contracts {

/// For any request or firing, before it does anything.
inline constexpr uint64_t kBaseGas = 2000;
/// Paid on every run, since a cache must not change what a call costs.
inline constexpr uint64_t kGasPerCodeByte = 2;
inline constexpr uint64_t kReadGas = 280;
inline constexpr uint64_t kGasPerReadByte = 1;
/// Most of it pays for work after the call: hashing the key's path in the tree, and storing both.
inline constexpr uint64_t kWriteGas = 2000;
inline constexpr uint64_t kGasPerWrittenByte = 2;
/// For a key that a walk passes, on top of reading its page.
inline constexpr uint64_t kGasPerListedKey = 20;
/// For each byte by which the state or the ledger grows.
inline constexpr uint64_t kGasPerKeptByte = 25;

}  // namespace arbiter::contracts
