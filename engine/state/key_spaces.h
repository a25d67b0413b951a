#pragma once

#include <cstdint>
#include <string>

#include "engine/codec/bytes.h"

/// The first byte of a state key says who owns it. docs/formats.md has each space's records.
namespace arbiter::state {

inline constexpr char kEnvelopeSpace = 'e';
inline constexpr char kFoldSpace = 'f';
inline constexpr char kGovernanceSpace = 'g';
inline constexpr char kKappaSpace = 'k';
inline constexpr char kNetworkSpace = 'n';
inline constexpr char kRequestIdSpace = 'r';

inline std::string network_key(std::string_view record, std::string_view subject = "") {
  return std::string(1, kNetworkSpace).append(record).append(subject);
}

inline std::string fold_key(char record, std::string_view subject = "") {
  return std::string{kFoldSpace, record}.append(subject);
}

inline std::string governance_key(char record, std::string_view subject = "") {
  return std::string{kGovernanceSpace, record}.append(subject);
}

/// Keys that the ledger erases once their time has come: this byte, the time, the owner's space,
/// and the rest. The erasure can lag, so a reader must not rely on it.
inline constexpr char kTimedSpace = 't';

/// `due_ms` must lie after the time of the round that writes the key.
inline std::string timed_key_prefix(uint64_t due_ms, char owner_space) {
  return kTimedSpace + codec::to_big_endian(due_ms) + owner_space;
}

}  // namespace arbiter::state
