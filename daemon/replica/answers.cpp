#include "daemon/replica/answers.h"

#include <algorithm>

#include "daemon/counters/counters.h"
#include "engine/ledger/receipt.h"
#include "storage/guarded.h"

namespace arbiter::daemon {
namespace {

using consensus::Finality;

Finality level_wanted(const Submission& asked, const Answer& answer) {
  return std::max(asked.finality, answer.outcome.required_finality);
}

RequestFailure not_recorded(const Error& cause) {
  return RequestFailure::unrecorded(cause.at("the request is not recorded"));
}

}  // namespace

ledger::Entry entry_at(const ledger::Round& round, uint64_t index) {
  Result<ledger::Entry> entry = ledger::decode_entry(round.entry(index));
  if (entry) return *std::move(entry);
  throw storage::Failure(error(ErrorCode::kCorrupt, "entry {}: {}", index, entry.error().message));
}

void Answers::place(const Load& load, storage::Chain::Staged& staged) {
  ARBITER_INVARIANT(load.decided <= staged.placements.size() &&
                    staged.placements.size() <= load.requests);
  std::span rest = std::span(staged.placements).subspan(load.decided);
  for (const Load::Share& share : load.shares) {
    const std::span placements = rest.first(std::min(share.requests, rest.size()));
    rest = rest.subspan(placements.size());
    if (!share.ticket || share.ticket->answered) continue;
    Ticket& ticket = *share.ticket;
    ticket.placed.reserve(ticket.requests);
    for (const Result<ledger::Placement>& placement : placements) {
      if (!placement) {
        ticket.placed.emplace_back(placement.error());
      } else if (placement->repeated) {
        ticket.placed.emplace_back(Ticket::Placed{{.index = placement->index, .repeated = true}});
      } else {
        ledger::Entry& entry = staged.entries[placement->index - staged.round->first_index()];
        ticket.placed.emplace_back(
            Ticket::Placed{{entry.index, entry.round_id, std::move(entry.outcome)}, staged.round});
      }
    }
    if (ticket.placed.size() == ticket.requests) placed_.push_back(share.ticket);
  }
}

void Answers::follow_placed() {
  for (const TicketPtr& ticket : take_placed()) follow(ticket);
}

void Answers::follow_entry(storage::RoundPtr round, uint64_t index, Submission asked) {
  const auto ticket = std::make_shared<Ticket>(Ticket{std::move(asked)});
  ticket->placed.emplace_back(Ticket::Placed{{.index = index}, std::move(round)});
  follow(ticket);
}

Status Answers::look_up(Ticket::Placed& placed) const {
  if (placed.answer.round_id != 0) return {};
  return storage::guarded([&]() -> Status {
    if (!placed.round) {
      ARBITER_ASSIGN(placed.round, history_.round_holding(placed.answer.index));
    }
    placed.answer.outcome = entry_at(*placed.round, placed.answer.index).outcome;
    placed.answer.round_id = placed.round->header().round_id;
    return {};
  });
}

void Answers::follow(const TicketPtr& ticket) {
  if (ticket->answered) return;
  const auto progress = history_.progress();
  FinalityWaits::Wait wait{.level = Finality::kPending,
                           .deadline_ms = ticket->submission.deadline_ms};
  for (Result<Ticket::Placed>& placed : ticket->placed) {
    if (!placed) continue;
    if (const Status found = look_up(*placed); !found) {
      placed = found.error();
      continue;
    }
    const ledger::Header& header = placed->round->header();
    const Finality level = level_wanted(ticket->submission, placed->answer);
    // ABSOLUTE always goes through the waits, which know of open evidence.
    if (level != Finality::kAbsolute && reached_by(header, *progress) >= level) continue;
    wait.level = std::max({wait.level, level, Finality::kQuorum});
    if (header.round_id > wait.round.round_id) wait.round = header.stamp();
  }
  if (wait.level == Finality::kPending) return finish(*ticket, {});
  wait.done = [this, ticket](const Status& reached) {
    finish(*ticket, reached ? Error() : reached.error());
  };
  waits_.add(std::move(wait));
}

Finality Answers::reached_by(const ledger::Header& header,
                             const storage::Progress& progress) const {
  if (header.round_id > progress.certified_id()) {
    return signer_.has_voted_for(header.round_id) ? Finality::kSoft : Finality::kPending;
  }
  // A fork's opening round has no votes with which to harden its parent's.
  if (progress.certified.header.is_opening()) return Finality::kQuorum;
  return consensus::finality_of(header.stamp(), progress.certified.header.stamp(),
                                history_.network().genesis.dispute_window_ms);
}

Result<Answer> Answers::answer_for(Ticket::Placed& placed, const Submission& asked,
                                   const storage::Progress& progress, const Error& cause) {
  ARBITER_TRY(look_up(placed));
  Answer& answer = placed.answer;
  const Finality wanted = level_wanted(asked, answer);
  const Finality reached = reached_by(placed.round->header(), progress);
  if (reached < wanted) {
    return error(cause.code,
                 "the request is recorded as entry {} in round {}, which is not yet {}: {}",
                 answer.index, answer.round_id, name_of(wanted), cause.message);
  }
  // A receipt carries a later round only if it must.
  answer.finality = wanted > Finality::kQuorum ? reached : std::min(reached, Finality::kQuorum);
  if (!asked.with_receipts || reached < Finality::kQuorum) return std::move(answer);

  const ledger::SignedHeader* later = wanted > Finality::kQuorum ? &progress.certified : nullptr;
  const std::pair ids(answer.round_id, later != nullptr ? later->header.round_id : 0);
  if (ids != receipt_round_ids_) {
    ARBITER_ASSIGN(const ledger::SignedHeader round,
                   storage::guarded([&] { return history_.signed_header(answer.round_id); }));
    receipt_rounds_ = ledger::encode_receipt_rounds(
        round, later, history_.handovers_for(std::max(ids.first, ids.second), progress));
    receipt_round_ids_ = ids;
  }
  answer.receipt = placed.round->receipt(answer.index, receipt_rounds_);
  return std::move(answer);
}

void Answers::finish(Ticket& ticket, const Error& cause) {
  if (ticket.answered) return;
  const auto progress = history_.progress();
  std::vector<AnswerOrFailure> results;
  results.reserve(ticket.requests);
  for (Result<Ticket::Placed>& placed : ticket.placed) {
    Result<Answer> answer =
        placed ? answer_for(*placed, ticket.submission, *progress, cause) : placed.error();
    answer ? results.emplace_back(*std::move(answer)) : results.emplace_back(answer.error());
  }
  if (results.size() < ticket.requests_taken) {
    results.resize(
        ticket.requests_taken,
        RequestFailure(cause.at("the request was sent to be ordered, and may yet be recorded")));
  }
  if (results.size() < ticket.requests) results.resize(ticket.requests, not_recorded(cause));
  reply(ticket, std::move(results));
}

void Answers::fail(Ticket& ticket, const Error& cause) {
  if (ticket.answered) return;
  // A write that failed may still have reached the disk.
  std::vector<AnswerOrFailure> results(
      ticket.requests_taken, RequestFailure(cause.at("the request may or may not be recorded")));
  results.resize(ticket.requests, not_recorded(cause));
  reply(ticket, std::move(results));
}

void Answers::reply(Ticket& ticket, std::vector<AnswerOrFailure> results) {
  ticket.answered = true;
  ticket.placed = {};
  queue_.release(ticket);
  Submission& submission = ticket.submission;
  if (submission.queued_at) {
    const auto taken = std::chrono::steady_clock::now() - *submission.queued_at;
    counters().admission.observe(taken / std::chrono::microseconds(1), results.size());
  }
  if (submission.settle) submission.settle(results);
  std::exchange(submission.reply, nullptr)(std::move(results));
}

}  // namespace arbiter::daemon
