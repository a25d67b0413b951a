#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/crypto/ed25519.h"
#include "engine/ledger/fold_verdict.h"
#include "engine/state/overlay.h"

/// What the state holds of folds and their proofs, as docs/formats.md specifies it. Every write
/// raises `FoldCounts::revision`.
namespace arbiter::ledger {

inline constexpr size_t kMaxFolds = 256;
/// Of one fold. Proofs that name no registered fold count as those of one more.
inline constexpr size_t kMaxPendingProofs = 32;
/// Older results are only in the ledger's entries.
inline constexpr uint64_t kKeptResults = 65'536;

struct FoldCounts {
  uint64_t folds = 0;
  uint64_t results = 0;   ///< Proofs that have ever settled.
  uint64_t revision = 0;  ///< Lets a reader see at one look that nothing has changed.
};

struct FoldRecord {
  std::string name;
  uint64_t index = 0;  ///< The entry that registered it, and holds its program.
  std::string owner;
  crypto::Hash fold_root;
  uint64_t fuel_per_entry = 0;
  uint64_t max_state_bytes = 0;
  uint64_t settled_entries = 0;  ///< How many lie behind what `state.fold` reads.
};

struct ProofRecord {
  uint64_t id = 0;  ///< The entry that submitted it, and holds all of it.
  std::string name;
  uint64_t ledger_start = 0;
  uint64_t ledger_end = 0;
  std::string state_root;
  bool names_a_fold = false;  ///< One that was registered by then.
  int64_t deadline_ms = 0;
  /// The hash of each arbiter's verdict, until there is a quorum.
  std::map<crypto::PublicKey, crypto::Hash> ballots;
  /// That of a quorum. A verified result settles only when its last piece has come.
  std::optional<Verdict> verdict;
  uint64_t pieces = 0;
  std::optional<uint64_t> settled_index;
  bool feeds_rules = false;  ///< When it settled, `state.fold` began to read it.

  /// The name under which it is pending.
  std::string_view queue() const { return names_a_fold ? name : std::string_view(); }
};

FoldCounts read_fold_counts(const state::View& state);

std::optional<FoldRecord> read_fold(const state::View& state, std::string_view name);
/// By name.
std::vector<FoldRecord> read_folds(const state::View& state);
void write_fold(const FoldRecord& fold, state::Overlay& state);

std::optional<ProofRecord> read_proof(const state::View& state, uint64_t id);
/// The ids of each queue that is not empty, rising.
std::vector<std::vector<uint64_t>> read_queues(const state::View& state);
std::vector<uint64_t> read_queue(const state::View& state, std::string_view queue);
/// For an id that a queue or a result names. Throws DamagedRecord if it is absent.
ProofRecord read_listed_proof(const state::View& state, uint64_t id);
/// The proof that settled after `number` others. Nothing if it is not kept.
std::optional<ProofRecord> read_result(const state::View& state, uint64_t number);
/// Also keeps its queue, and once it has settled adds it to the results.
void write_proof(const ProofRecord& proof, state::Overlay& state);

}  // namespace arbiter::ledger
