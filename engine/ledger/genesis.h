#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "engine/codec/value.h"
#include "engine/contracts/gas_limits.h"
#include "engine/kappa/inputs.h"
#include "engine/ledger/roster.h"

namespace arbiter::ledger {

inline constexpr int64_t kGenesisFormat = 1;
inline constexpr size_t kMaxGenesisBytes = size_t{64} << 20;
/// The end of the year 9999. No time or duration is larger, so sums of a few cannot overflow.
inline constexpr int64_t kMaxTimeMs = 253'402'300'799'999;

/// What a network starts from, and all that a verifier needs to know of it.
struct Genesis {
  std::string name;
  int64_t time_ms = 0;
  std::vector<Arbiter> arbiters;
  std::string callers = "vouched";  ///< Or `signed`: then every request comes in an envelope.
  /// A key that is not here is the caller whose name is that key in hex.
  std::map<crypto::PublicKey, std::string> caller_names;
  std::string rules;  ///< κ source.
  std::string mode = "normal";
  int64_t epoch_ms = 86'400'000;
  int64_t dispute_window_ms = 60'000;
  int64_t request_id_ttl_ms = 86'400'000;
  kappa::DecayRates decay;
  codec::Map state;  ///< As `kappa::write_opening_state` takes it.
  contracts::GasLimits gas;
  codec::Map contracts;  ///< As `contracts::write_opening_state` takes it.

  /// The document, with every default written out.
  codec::Value to_value() const;
  /// The SHA-256 of the document's canonical JSON.
  ForkId fork_id() const;
  consensus::ArbiterSet arbiter_set() const { return set_of(arbiters); }
  std::string caller_of(const crypto::PublicKey& key) const;
  /// Points into the genesis.
  kappa::Context context_at(int64_t now_ms) const;
};

/// Checks everything but the rules and the opening state, which `Network::found` does. An error
/// names the field.
Result<Genesis> read_genesis(const codec::Value& document);

/// The same for a draft, which takes `time_ms`, `arbiters` and `rules` from `founding` where it
/// has none of its own.
Result<Genesis> complete_genesis(codec::Value draft, const Genesis& founding);

}  // namespace arbiter::ledger
