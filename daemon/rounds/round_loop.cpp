#include "daemon/rounds/round_loop.h"

#include <future>

namespace arbiter::daemon {
namespace {

constexpr std::string_view kStopping = "the arbiter is stopping";
/// The timer runs on a steady clock and round time on the wall clock, which can be set.
constexpr int64_t kLongestSleepMs = 1000;
/// So that waits which end close together share one empty round.
constexpr int64_t kWakeLateMs = 10;

Error stopping() {
  return {ErrorCode::kUnavailable, std::string(kStopping)};
}

}  // namespace

storage::Voter voter_of(const crypto::SigningKey& key) {
  return [&key](const ledger::Header& header) {
    return std::vector{consensus::cast_vote(key, header.ballot())};
  };
}

RoundLoop::RoundLoop(storage::Chain& chain, const crypto::SigningKey& key,
                     std::unique_ptr<Sequencer> sequencer, size_t queue_limit, Hooks hooks)
    : chain_(chain),
      key_(key),
      sequencer_(std::move(sequencer)),
      hooks_(std::move(hooks)),
      queue_(queue_limit),
      waits_(chain.network().genesis.dispute_window_ms) {
  thread_.post([this] {
    sequencer_->start([this](Proposal proposal) { run([&] { deliver(std::move(proposal)); }); });
  });
}

Status RoundLoop::submit(Submission& submission) {
  ARBITER_TRY(queue_.push(submission));
  wake();
  return {};
}

void RoundLoop::await_finality(FinalityWaits::Wait wait) {
  thread_.post([this, wait = std::move(wait)]() mutable {
    if (failure_) return wait.reply(*failure_);
    waits_.add(std::move(wait));
    waits_.release(*chain_.head());
    wake();
  });
}

void RoundLoop::prove(std::string expression, Reply<ledger::StateProof> reply) {
  thread_.post([this, wanted = WantedProof{std::move(expression), std::move(reply)}] {
    if (failure_) return wanted.reply(*failure_);
    proofs_.push_back(wanted);
    run([&] {
      const int64_t then_ms = chain_.head()->header().time_ms;
      const auto value_at = [&](int64_t time_ms) {
        const auto result = kappa::evaluate_query(
            wanted.expression, chain_.network().genesis.context_at(time_ms), chain_.read().state);
        return result ? result->value : codec::Value();
      };
      if (value_at(then_ms) != value_at(std::max(then_ms, hooks_.now_ms()))) return wake();
      wanted.reply(chain_.prove(wanted.expression));
      proofs_.pop_back();
    });
  });
}

void RoundLoop::drain() {
  std::promise<void> drained;
  thread_.post([&] {
    queue_.close(failure_.value_or(stopping()));
    draining_ = true;
    on_drained_ = [&] { drained.set_value(); };
    wake();
  });
  drained.get_future().wait();
}

void RoundLoop::stop() {
  thread_.post([this] { run([&] { chain_.checkpoint(); }); });
  thread_.join();
}

void RoundLoop::run(const Worker::Task& step) {
  if (failure_) return;
  try {
    step();
  } catch (const storage::Failure& failure) {
    fail(failure.error());
  } catch (const state::CorruptTree& damage) {
    fail({ErrorCode::kCorrupt, damage.what()});
  }
}

void RoundLoop::wake() {
  if (woken_.exchange(true)) return;
  thread_.post([this] {
    woken_ = false;
    propose();
  });
}

void RoundLoop::propose() {
  if (awaiting_delivery_) return;
  ledger::Batch batch{hooks_.now_ms()};
  for (AdmissionQueue::Ticket& ticket : queue_.take(batch.requests)) {
    proposed_.push_back(std::move(ticket));
  }
  const std::optional<int64_t> due_ms = waits_.next_due_ms();
  const bool is_due = due_ms && *due_ms <= std::max(batch.time_ms, chain_.head()->header().time_ms);
  if (!batch.requests.empty() || is_due || !proofs_.empty()) {
    awaiting_delivery_ = true;
    sequencer_->propose({key_.public_key(), ++sequence_, std::move(batch)});
  } else if (draining_) {
    thread_.cancel_timer();
    waits_.abandon(kStopping);
    if (on_drained_) std::exchange(on_drained_, nullptr)();
  } else if (due_ms) {
    thread_.set_timer(std::min(*due_ms - batch.time_ms + kWakeLateMs, kLongestSleepMs),
                      [this] { wake(); });
  }
}

void RoundLoop::deliver(Proposal proposal) {
  const bool is_ours = proposal.proposer == key_.public_key() && proposal.sequence == sequence_;
  storage::Chain::Commit commit = chain_.commit(std::move(proposal.batch), voter_of(key_));
  if (is_ours) {
    for (const ledger::Placement& placement : commit.placements) answer(placement, commit);
    awaiting_delivery_ = false;
  }
  waits_.release(*chain_.head());
  if (commit.round) {
    answer_proofs();
    hooks_.on_round();
  }
  chain_.checkpoint_if_due();
  wake();
}

void RoundLoop::answer(const ledger::Placement& placement, storage::Chain::Commit& commit) {
  using Kind = ledger::Placement::Kind;
  const AdmissionQueue::Ticket& ticket = proposed_.front();
  if (placement.kind == Kind::kConflicting) {
    queue_.answer(ticket, ledger::id_conflict(placement.index));
    return proposed_.pop_front();
  }

  const bool repeated = placement.kind == Kind::kRepeated;
  const storage::RoundPtr round = repeated ? *chain_.round_holding(placement.index) : commit.round;
  const Submission& submission = ticket.submission();
  Answer answer =
      answer_of(repeated ? entry_at(*round, placement.index)
                         : std::move(commit.entries[placement.index - round->round.first_index()]),
                submission.finality);
  answer.repeated = repeated;
  if (answer.finality > consensus::Finality::kQuorum) {
    waits_.add(
        {std::move(answer), round, submission.with_receipts,
         [this, ticket](Result<Answer> result) { queue_.answer(ticket, std::move(result)); }});
  } else {
    if (submission.with_receipts) answer.receipt = receipts_.make(*round, nullptr, answer.index);
    queue_.answer(ticket, std::move(answer));
  }
  proposed_.pop_front();
}

void RoundLoop::answer_proofs() {
  for (; !proofs_.empty(); proofs_.pop_front()) {
    proofs_.front().reply(chain_.prove(proofs_.front().expression));
  }
}

void RoundLoop::fail(const Error& cause) {
  failure_ = error(ErrorCode::kUnavailable, "the arbiter has stopped: {}", cause.message);
  queue_.close(*failure_);
  // A write that failed may still have reached the disk.
  const Error unknown = failure_->at("the request may or may not be recorded");
  for (const auto& ticket : std::exchange(proposed_, {})) queue_.answer(ticket, unknown);
  while (true) {
    std::vector<ledger::Request> dropped;
    for (const auto& ticket : queue_.take(dropped)) queue_.answer(ticket, *failure_);
    if (dropped.empty()) break;
  }
  for (const WantedProof& wanted : std::exchange(proofs_, {})) wanted.reply(*failure_);
  waits_.abandon(failure_->message);
  awaiting_delivery_ = false;
  hooks_.on_failure(cause);
  wake();
}

}  // namespace arbiter::daemon
