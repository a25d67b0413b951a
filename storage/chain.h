#pragma once

#include <deque>
#include <future>
#include <memory>

#include "engine/ledger/state_proof.h"
#include "storage/history.h"
#include "storage/memory_budget.h"

namespace arbiter::storage {

struct ChainOptions {
  /// Keeps what recent rounds changed, with which a divergence is explained.
  bool keep_changes = false;
  /// Other threads then write the checkpoints that fall due, and hash half of a large round's tree.
  bool uses_threads = false;
  // Passing any of these makes a checkpoint. They bound memory, and the replay after a crash.
  size_t checkpoint_change_bytes = MemoryBudget().unsaved();
  size_t checkpoint_entry_bytes = size_t{32} << 20;
  size_t checkpoint_rounds = 4096;
  size_t state_cache_bytes = MemoryBudget().state_cache();
  size_t tree_cache_bytes = MemoryBudget().tree_cache();
};

/// The writer of a network's rounds and state. Rounds and certificates are staged in memory, then
/// written with one sync, and only then shown to readers. The state and its tree are saved at
/// checkpoints, and rebuilt from the batches after a crash.
///
/// It is for one thread. Methods throw what `guarded` catches, and then it must be closed.
class Chain {
 public:
  struct Staged {
    RoundPtr round;
    crypto::PublicKey proposer;
    std::vector<Result<ledger::Placement>> placements;
    std::vector<ledger::Entry> entries;
  };

  /// Writes round 0 to an empty database, but for a fork. It and `network` must outlive the chain.
  static Result<std::unique_ptr<Chain>> open(Database& database, const ledger::Network& network,
                                             const ChainOptions& options = {});

  const History& history() const { return history_; }
  const ledger::Network& network() const { return history_.network(); }

  // These take in what is staged.
  const ledger::Header& tip() const { return staged_.head->header(); }
  const ledger::SignedHeader& certified() const { return staged_.certified; }
  const std::deque<ledger::Header>& uncertified() const { return uncertified_; }
  const state::View& state() const { return state_; }
  const ledger::Succession& succession() const { return succession_; }
  /// Nothing for a round that lies before the first or after the tip.
  std::optional<ledger::Header> header(uint64_t round_id) const;
  /// The next arbiters may not build on a round that their predecessors have not certified.
  bool awaits_handover() const;

  /// Makes the next round, unless the record is junk. Requires `!awaits_handover()`.
  Result<Staged> stage(ledger::LogRecord record, ledger::Signatures signatures);
  /// A certificate, already checked, for the first uncertified round.
  void certify(std::vector<consensus::Vote> votes);
  /// Puts all that is staged on disk. False when there was nothing.
  bool write();
  /// After `write`.
  void publish();

  // These require that all is published.
  void checkpoint_if_due();
  void checkpoint();
  /// Makes a certified round the history's first. What lies before it may then be erased.
  void forget_before(uint64_t round_id);
  /// After a checkpoint.
  std::unique_ptr<const Tables> freeze() const { return database_.freeze(); }

  /// Writes the opening round of a fork that leaves from the tip, which must be certified and
  /// published. The database is then the fork's, and this chain must be closed.
  Status turn_into(const ledger::Network& fork);

  /// At the tip, with no votes yet.
  Result<ledger::StateProof> prove(std::string_view expression);

 private:
  Chain(Database& database, const ledger::Network& network, const ChainOptions& options);

  void found();
  Status recover();
  Status replay(uint64_t round_id);
  RoundPtr advance(ledger::Execution& execution);
  /// Takes what has changed, and gives the work that saves it.
  std::function<void()> begin_saving(std::function<void(std::span<const SortedRows>)> write);
  void end_saving();
  void begin_checkpoint(std::launch launch);
  void await_checkpoint();
  /// Together with what is staged.
  void save_opening();

  Database& database_;
  ChainOptions options_;
  History history_;
  state::Layer state_{static_cast<const state::View&>(history_.state_)};
  state::Tree tree_{history_.saved_};
  ledger::Succession succession_;
  Progress staged_;
  std::deque<ledger::Header> uncertified_;
  std::deque<ledger::Header> unpublished_;
  Writes writes_;
  size_t unsaved_rounds_ = 0;
  size_t unsaved_bytes_ = 0;
  std::future<void> saving_;  ///< Last, as its thread reads the rest until it is destroyed.
};

}  // namespace arbiter::storage
