#pragma once

#include <bit>
#include <cstdint>

/// What the functions on tables and numbers cost, beyond their call and what elc/fuel.h charges for
/// new keys, strings and tables. These amounts belong to ELC's version as those do.
namespace arbiter::echolua::library::table_fuel {

/// Reading one item of a list, or one key of a table with its value.
inline constexpr uint64_t kRead = 1;
/// Overwriting one. It pays for a record in the journal, whether or not the table is tracked.
inline constexpr uint64_t kWrite = 3;
/// Each item of `table.concat`, beside its bytes.
inline constexpr uint64_t kJoinedItem = 3;
/// Each item of a list that is sorted, for the room that the merges take.
inline constexpr uint64_t kSortedItem = 2;
/// Two values, beside the bytes of strings.
inline constexpr uint64_t kComparison = 2;
/// Calling a function that a program gave, beside what that function costs.
inline constexpr uint64_t kCallback = 6;
/// Each key that is listed in order, given or skipped by an iterator, or aggregated.
inline constexpr uint64_t kVisit = 4;

/// Putting keys in order, or choosing the first `wanted` of them. It must not count comparisons,
/// as their number depends on the order in which a table happens to hold its keys.
constexpr uint64_t of_ordering(uint64_t keys, uint64_t key_bytes, uint64_t wanted) {
  return (keys * kComparison + key_bytes / 16) * std::bit_width(wanted);
}

/// Each value and each key, to or from a JSON value in memory.
inline constexpr uint64_t kJsonValue = 4;
constexpr uint64_t of_json_parsing(uint64_t bytes) {
  return 64 + 16 * bytes;
}

/// Each function of `set` and `counter`.
inline constexpr uint64_t kMergeable = 24;
/// Each member or replica that is merged or listed.
inline constexpr uint64_t kTally = 16;

/// `fmod` and `sqrt`; and in a script, a transcendental.
inline constexpr uint64_t kHardArithmetic = 16;
/// Each number from a generator.
inline constexpr uint64_t kDraw = 4;
/// `rng.seed()`, for the host's hash of the entry.
inline constexpr uint64_t kSeedMaterial = 256;

constexpr uint64_t of_hashing(uint64_t bytes) {
  return 128 + bytes;
}

}  // namespace arbiter::echolua::library::table_fuel
