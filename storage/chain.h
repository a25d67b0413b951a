#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <shared_mutex>

#include "engine/ledger/state_proof.h"
#include "storage/round_log.h"
#include "storage/stored_state.h"

namespace arbiter::storage {

inline constexpr uint64_t kDataFormat = 1;

/// Gives the votes to store with a round. They must not leave the process before the round is
/// committed.
using Voter = std::function<std::vector<consensus::Vote>(const ledger::Header&)>;

struct ChainOptions {
  rocksdb::Env* env = nullptr;
  // Passing any of these makes a checkpoint. They bound memory, and the replay after a crash.
  size_t checkpoint_keys = 32'768;
  size_t checkpoint_bytes = size_t{16} << 20;
  size_t checkpoint_rounds = 4096;
  size_t tree_cache_bytes = size_t{32} << 20;
};

/// A network's rounds and state on disk. A round takes one synced write; the state and its tree
/// are saved at checkpoints, and rebuilt from the rounds after a crash.
///
/// One thread writes, and any may read. Methods throw Failure or state::CorruptTree, and after
/// one from the writer's side the chain must be closed.
class Chain {
 public:
  struct Commit {
    std::vector<ledger::Placement> placements;
    std::vector<ledger::Entry> entries;
    RoundPtr round;  ///< Null when the batch made none.
  };

  /// The state after `head`, which stays as it is while this lives.
  struct Reading {
    std::shared_lock<std::shared_mutex> lock;
    const state::View& state;
    RoundPtr head;
  };

  /// Writes round 0 to an empty folder. `network` must outlive the chain.
  static Result<std::unique_ptr<Chain>> open(const std::filesystem::path& folder,
                                             const ledger::Network& network, const Voter& voter,
                                             const ChainOptions& options = {});

  // For the writer.
  /// Returns once the round is on disk.
  Commit commit(ledger::Batch batch, const Voter& voter);
  void checkpoint_if_due();
  void checkpoint();
  /// On the state and at the time of the head.
  Result<ledger::StateProof> prove(std::string_view expression);

  // For any thread.
  const ledger::Network& network() const { return network_; }
  RoundPtr head() const;
  Reading read() const;
  Result<ledger::SignedHeader> signed_header(uint64_t round_id) const;
  Result<RoundPtr> round_holding(uint64_t index) const;

 private:
  Chain(const std::filesystem::path& folder, const ledger::Network& network,
        const ChainOptions& options);

  void found(const Voter& voter);
  Status check_identity() const;
  Status recover(uint64_t last_round_id);
  ledger::Round seal(const ledger::Execution& execution);
  void advance(RoundPtr round, state::Diff diff);
  void save_state(Database::Writes& writes, Sync sync);

  const ledger::Network& network_;
  ChainOptions options_;
  Database database_;
  RoundLog log_{database_};
  StoredState state_{database_};
  StoredPages pages_{database_};
  state::Tree tree_{pages_};
  size_t unsaved_rounds_ = 0;
  size_t unsaved_bytes_ = 0;

  /// Taken on the way to `state_mutex_`, so that a stream of readers cannot starve the writer.
  mutable std::mutex turnstile_;
  mutable std::shared_mutex state_mutex_;
  mutable std::mutex head_mutex_;
  RoundPtr head_;
};

}  // namespace arbiter::storage
