#pragma once

#include <vector>

#include "daemon/replica/admission_queue.h"
#include "daemon/replica/finality_waits.h"
#include "daemon/replica/signer.h"

namespace arbiter::daemon {

/// Takes tickets from their rounds to their replies. It tells a caller only what is on disk.
class Answers {
 public:
  Answers(const storage::History& history, const Signer& signer, AdmissionQueue& queue,
          FinalityWaits& waits)
      : history_(history), signer_(signer), queue_(queue), waits_(waits) {}

  /// For a staged round of our own batch.
  void place(const Load& load, storage::Chain::Staged& staged);
  /// Once those rounds are published: answers, or waits for finality.
  void follow_placed();
  /// The same for an entry that was asked for by its index.
  void follow_entry(storage::RoundPtr round, uint64_t index, Submission asked);

  /// Answers now: a decision for each request that has its level, and for the others `cause` and
  /// where they stand. Requires that no round of the ticket is unpublished.
  void finish(Ticket& ticket, const Error& cause);
  /// After a failure of storage: every request gets `cause`, and nothing is read.
  void fail(Ticket& ticket, const Error& cause);
  std::vector<TicketPtr> take_placed() { return std::exchange(placed_, {}); }

 private:
  void follow(const TicketPtr& ticket);
  Status look_up(Ticket::Placed& placed) const;
  consensus::Finality reached_by(const ledger::Header& header,
                                 const storage::Progress& progress) const;
  Result<Answer> answer_for(Ticket::Placed& placed, const Submission& asked,
                            const storage::Progress& progress, const Error& cause);
  void reply(Ticket& ticket, std::vector<AnswerOrFailure> results);

  const storage::History& history_;
  const Signer& signer_;
  AdmissionQueue& queue_;
  FinalityWaits& waits_;
  std::vector<TicketPtr> placed_;

  /// The end of the last receipt, by its round and its later round (0 for none).
  std::pair<uint64_t, uint64_t> receipt_round_ids_;
  std::string receipt_rounds_;
};

}  // namespace arbiter::daemon
