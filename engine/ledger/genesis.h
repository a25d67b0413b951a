#pragma once

#include <cstdint>
#include <map>
#include <memory>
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

struct Fork;

/// What a network starts from, and all that a verifier needs to know of it.
struct Genesis {
  std::string name;
  int64_t time_ms = 0;
  std::vector<Arbiter> arbiters;
  std::string callers = "vouched";  ///< Or `signed`: then every request comes in an envelope.
  /// A key that is not here is the caller whose name is that key in hex.
  std::map<crypto::PublicKey, std::string> caller_names;
  /// By name: the keys whose ECVRF proofs give rules their `vrf`.
  std::map<std::string, crypto::PublicKey, std::less<>> draw_keys;
  // These four are those of the first version: see versions.h for the active ones.
  std::string rules;   ///< κ source.
  std::string corpus;  ///< As corpus.h has it.
  int engine_version = 1;
  std::string mode = "normal";
  int64_t epoch_ms = 86'400'000;
  int64_t dispute_window_ms = 60'000;
  int64_t request_id_ttl_ms = 86'400'000;
  kappa::DecayRates decay;
  codec::Map state;  ///< As `kappa::write_opening_state` takes it.
  contracts::GasLimits gas;
  codec::Map contracts;              ///< As `contracts::write_opening_state` takes it.
  std::shared_ptr<const Fork> fork;  ///< Null unless it is one.

  /// The document, with every default written out.
  codec::Value to_value() const;
  /// The same without `ancestors`.
  codec::Map own_fields() const;
  /// The SHA-256 of its own fields' canonical JSON.
  NetworkId network_id() const;
  ForkId fork_id() const;
  NetworkIds ids() const { return {fork_id(), network_id()}; }
  // Of the round that follows from the genesis: round 0, or the one after a fork's parent's last.
  uint64_t opening_round_id() const;
  int64_t opening_time_ms() const;
  consensus::ArbiterSet arbiter_set() const { return set_of(arbiters); }
  std::string caller_of(const crypto::PublicKey& key) const;
  /// Points into the genesis, and has its mode.
  kappa::Context context_at(int64_t now_ms) const;
};

/// Checks everything but the rules and the opening state, which `Network::found` does. An error
/// names the field.
Result<Genesis> read_genesis(const codec::Value& document);
/// The same, but that it leaves out `fork` and `ancestors`.
Result<Genesis> read_own_fields(const codec::Value& document);

/// The same for a draft, which takes `time_ms`, `arbiters` and `rules` from `founding` where it
/// has none of its own.
Result<Genesis> complete_genesis(codec::Value draft, const Genesis& founding);

}  // namespace arbiter::ledger
