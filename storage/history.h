#pragma once

#include <memory>
#include <mutex>
#include <shared_mutex>

#include "engine/ledger/checkpoint.h"
#include "storage/live_state.h"
#include "storage/round_log.h"
#include "storage/stored_state.h"

namespace arbiter::storage {

/// How far a chain has come.
struct Progress {
  RoundPtr head;
  /// Every round up to this one is certified. At first it is the opening round, with no votes.
  ledger::SignedHeader certified;
  std::shared_ptr<const std::vector<ledger::Handover>> handovers;  ///< The certified ones.

  uint64_t head_id() const { return head->header().round_id; }
  uint64_t certified_id() const { return certified.header.round_id; }
};

/// What a chain has on disk, for any thread to read. Methods throw what `guarded` catches.
class History {
 public:
  /// The state after `head`, which stays as it is while this lives.
  struct Reading {
    std::shared_lock<std::shared_mutex> lock;
    const state::View& state;
    RoundPtr head;
  };

  /// The same for long work. Rounds go on meanwhile, and leave it the values that they replace.
  class Pinned final : public state::View {
   public:
    /// `history` must outlive this.
    explicit Pinned(const History& history);
    Pinned(const Pinned&) = delete;
    ~Pinned() override;

    const ledger::Header& header() const { return head_->header(); }
    std::optional<std::string> get(std::string_view key) const override;
    std::vector<state::Item> scan(std::string_view from, std::string_view to,
                                  size_t limit) const override;

   private:
    friend class History;

    const History& history_;
    RoundPtr head_;
    state::Diff replaced_;  ///< Under the history's `state_mutex_`.
  };

  /// The same for work that must not wait for the disk. What would, throws NotInMemory.
  class InMemory final : public state::View {
   public:
    struct NotInMemory {};

    explicit InMemory(const History& history) : state_(history.state_), reading_(history.read()) {}

    const ledger::Header& header() const { return reading_.head->header(); }
    std::optional<std::string> get(std::string_view key) const override;
    std::vector<state::Item> scan(std::string_view, std::string_view, size_t) const override {
      throw NotInMemory();
    }

   private:
    const LiveState& state_;
    Reading reading_;
  };

  const ledger::Network& network() const { return network_; }
  const RoundLog& rounds() const { return rounds_; }
  /// 0, or the round that it joined at or has pruned up to, whose entries it does not hold.
  ledger::Header first() const;

  std::shared_ptr<const Progress> progress() const;
  Reading read() const;

  /// With no votes, unless it is certified.
  Result<ledger::SignedHeader> signed_header(uint64_t round_id) const;
  Result<RoundPtr> round_holding(uint64_t index) const;
  /// Those before a round, in the network or the ancestor that made it. They may lie in `progress`.
  std::span<const ledger::Handover> handovers_for(uint64_t round_id,
                                                  const Progress& progress) const;
  /// Round 0 stands for the last certified one.
  Result<ledger::Checkpoint> checkpoint_at(uint64_t round_id,
                                           std::span<const uint64_t> ledger_sizes) const;

  Error before_first(std::string_view what) const;

 private:
  friend class Chain;
  History(const ledger::Network& network, const Tables& tables, size_t cache_bytes)
      : network_(network), rounds_(tables), saved_(tables), state_(saved_, cache_bytes) {}

  void publish(Progress progress, state::Diff diff);
  // As LiveState's.
  const ChangeJournal& begin_saving();
  void end_saving();

  const ledger::Network& network_;
  RoundLog rounds_;
  StoredState saved_;
  LiveState state_;
  ledger::Header first_;  ///< Under `progress_mutex_`, once there are readers.

  /// Taken on the way to `state_mutex_`, so that a stream of readers cannot starve the writer.
  mutable std::mutex turnstile_;
  mutable std::shared_mutex state_mutex_;
  mutable std::mutex progress_mutex_;
  std::shared_ptr<const Progress> progress_;
  /// Changed under this and a share of `state_mutex_`, so the writer needs only the latter.
  mutable std::mutex pins_mutex_;
  mutable std::vector<Pinned*> pins_;
};

}  // namespace arbiter::storage
