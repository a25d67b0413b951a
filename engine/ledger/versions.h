#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/ledger/network.h"
#include "engine/ledger/stored_text.h"

/// What a network decides by, now and in the past. The state keeps every version for good.
namespace arbiter::ledger {

/// All that a proposal can change.
struct Terms {
  TextId rules;   ///< κ source.
  TextId corpus;  ///< As corpus.h has it.
  std::string mode = "normal";
  int engine_version = 1;

  bool operator==(const Terms&) const = default;
};

void write_terms(codec::CborWriter& out, const Terms& terms);
Terms read_terms(codec::CborReader& in);

/// It is active from `first_round` until the round before the next version's.
struct Version {
  uint64_t number = 0;  ///< From 0. A rollback is a new version with earlier terms.
  Terms terms;
  RuleVersion rule_version;
  uint64_t first_round = 0;
  int64_t first_time_ms = 0;
  uint64_t proposal_id = 0;  ///< 0 for a version that a genesis gave.

  bool operator==(const Version&) const = default;
};

/// The version of the round that left this state. The next round may begin by replacing it.
Version read_active_version(const state::View& state);
/// The same for a state that may lack it, as that of a proof may.
std::optional<Version> find_active_version(const state::View& state);
std::optional<Version> read_version(const state::View& state, uint64_t number);
/// The version of a round up to the state's own.
Version version_of_round(const state::View& state, uint64_t round_id);
/// Makes it the active one. Its texts must be held for it.
void write_version(const Version& version, state::Overlay& state);
/// Makes the genesis's terms active from this round, as version 0; or, on the state of a fork's
/// parent, as the next version, which ends the parent's open proposals.
void write_founding_version(const Network& network, uint64_t round_id, state::Overlay& state);

/// A version made ready to decide.
struct ActiveRules {
  std::shared_ptr<const kappa::Ruleset> ruleset;
  std::string mode;

  /// Points into this and the genesis.
  kappa::Context context_at(const Genesis& genesis, int64_t now_ms) const;
};

/// Compiles a source once, and keeps it on the network's shelf. Fails with kUnavailable for an
/// engine version past the network's `max_engine_version`, and otherwise with the diagnostics.
Result<std::shared_ptr<const kappa::Ruleset>> load_rules(const Network& network, const Terms& terms,
                                                         const state::View& state);
/// The same from the text of `terms.rules`, so that no state is held meanwhile.
Result<std::shared_ptr<const kappa::Ruleset>> load_rules(const Network& network, const Terms& terms,
                                                         std::string_view source);
/// Those of `read_active_version`. Fails only with kUnavailable, which an open Chain rules out.
Result<ActiveRules> active_rules(const Network& network, const state::View& state);

/// Fails with kUnavailable, and says what to do, past the network's `max_engine_version`.
Status check_engine(const Network& network, int engine_version);

}  // namespace arbiter::ledger
