#pragma once

#include <atomic>
#include <deque>
#include <memory>

#include "daemon/rounds/admission_queue.h"
#include "daemon/rounds/finality_waits.h"
#include "daemon/rounds/sequencer.h"
#include "daemon/rounds/worker.h"
#include "storage/chain.h"

namespace arbiter::daemon {

/// The thread that writes the chain: it proposes what is queued, commits what the sequencer
/// delivers, and answers. Its methods are for any thread, and its callbacks run on its own.
class RoundLoop {
 public:
  struct Hooks {
    std::function<int64_t()> now_ms;
    std::function<void()> on_round;
    /// The chain cannot go on. Everything that waited, and all that comes later, gets an error.
    std::function<void(const Error&)> on_failure;
  };

  /// `chain` must outlive the loop.
  RoundLoop(storage::Chain& chain, const crypto::SigningKey& key,
            std::unique_ptr<Sequencer> sequencer, size_t queue_limit, Hooks hooks);

  /// As AdmissionQueue::push.
  Status submit(Submission& submission);
  void await_finality(FinalityWaits::Wait wait);
  /// Makes a round first, if time alone has changed the value since the last one.
  void prove(std::string expression, Reply<ledger::StateProof> reply);

  const AdmissionQueue& queue() const { return queue_; }

  // Stopping takes two steps, so that what still holds the loop can finish in between.
  /// Refuses new work, and returns when all that was taken is answered.
  void drain();
  /// Saves the state, and ends the thread.
  void stop();

 private:
  struct WantedProof {
    std::string expression;
    Reply<ledger::StateProof> reply;
  };

  void run(const Worker::Task& step);
  void wake();
  void propose();
  void deliver(Proposal proposal);
  void answer(const ledger::Placement& placement, storage::Chain::Commit& commit);
  void answer_proofs();
  void fail(const Error& cause);

  storage::Chain& chain_;
  const crypto::SigningKey key_;
  const std::unique_ptr<Sequencer> sequencer_;
  const Hooks hooks_;
  AdmissionQueue queue_;
  std::atomic<bool> woken_ = false;

  // The round thread's own.
  FinalityWaits waits_;
  ReceiptMaker receipts_;
  std::deque<WantedProof> proofs_;
  std::deque<AdmissionQueue::Ticket> proposed_;
  uint64_t sequence_ = 0;
  bool awaiting_delivery_ = false;
  bool draining_ = false;
  Worker::Task on_drained_;
  std::optional<Error> failure_;

  Worker thread_{1};
};

/// Signs a round with `key`, which must outlive the voter.
storage::Voter voter_of(const crypto::SigningKey& key);

}  // namespace arbiter::daemon
