#pragma once

#include <string>
#include <vector>

#include "engine/codec/cbor.h"
#include "engine/consensus/arbiter_set.h"
#include "engine/state/overlay.h"

namespace arbiter::ledger {

inline constexpr size_t kMaxArbiters = 256;
/// Receipts carry every change of the arbiters.
inline constexpr uint64_t kMaxRosterChanges = 1024;

struct Arbiter {
  std::string name;
  crypto::PublicKey public_key;

  /// Who it is to κ: its name, or without one its key in hex.
  std::string actor() const { return name.empty() ? public_key.hex() : name; }
  bool operator==(const Arbiter&) const = default;
};

/// A list of `{"name", "public_key"}`.
codec::List to_list(const std::vector<Arbiter>& arbiters);
/// Refuses a repeated name or key. An error names the field.
Result<std::vector<Arbiter>> read_arbiters(const codec::List& list);
/// A name may not be spelled as a key is, or it could pass for that key.
Status check_key_name(std::string_view name);

void write_arbiters(codec::CborWriter& out, const std::vector<Arbiter>& arbiters);
std::vector<Arbiter> read_arbiters(codec::CborReader& in);

consensus::ArbiterSet set_of(const std::vector<Arbiter>& arbiters);

/// The arbiters of the next round.
struct Roster {
  uint64_t generation = 0;  ///< The count of changes since genesis.
  std::vector<Arbiter> arbiters;
};

Roster read_roster(const state::View& state);
void write_roster(const Roster& roster, state::Overlay& state);

/// For a key that is an arbiter's, or ever was.
std::optional<std::string> actor_of_member(const state::View& state, const crypto::PublicKey& key);

}  // namespace arbiter::ledger
