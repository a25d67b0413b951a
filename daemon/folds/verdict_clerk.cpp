#include "daemon/folds/verdict_clerk.h"

#include <algorithm>

#include "daemon/folds/fold_reads.h"
#include "daemon/replica/submission.h"
#include "engine/ledger/fold_acts.h"

namespace arbiter::daemon {
namespace {

using folds::ResultPieces;
using folds::window_not_held;
using ledger::Verdict;

constexpr int64_t kResendMs = 1000;
/// Each arbiter in turn steps in when a result's pieces are this much further behind their pace.
/// So one carries them as a rule, and none can hold them up.
constexpr int64_t kTurnMs = 1000;
/// The pace, which also bounds what a result adds to the rounds.
constexpr int64_t kMsPerPiece = 25;
constexpr uint64_t kPiecesPerSend = 4;
constexpr size_t kMaxResultsInMemory = 4;
/// After a long stop every deadline has passed, and the verdicts should still get their chance.
constexpr int64_t kLeastWatchMs = 60'000;

folds::Grounds grounds_of(const storage::History& history, const ledger::ProofRecord& proof) {
  // Every arbiter must judge by the same ledger: that before the proof.
  folds::Grounds grounds{.is_complete = true};
  if (proof.ledger_end < proof.id) {
    grounds.window =
        folds::WindowEnd::of(*history.rounds().round_holding(proof.ledger_end), proof.ledger_end);
  }
  if (proof.names_a_fold)
    grounds.fold = load_registration(history.rounds(), *find_fold(history, proof.name));
  return grounds;
}

}  // namespace

void VerdictClerk::tick(Now now) {
  read_cases(now);
  const uint64_t certified = certified_entries(ports_.history);
  size_t carried = 0;
  for (auto& [id, open] : cases_) {
    if (id >= certified) break;
    const std::optional<Verdict>& agreed = open.proof.verdict;
    const bool is_to_carry =
        agreed && (!open.verdict || open.verdict == agreed) && ++carried <= kMaxResultsInMemory;
    const bool is_to_judge =
        !agreed && !open.verdict && !open.proof.ballots.contains(key_.public_key());
    if (!open.is_verifying && now.steady_ms >= open.resend_ms &&
        (is_to_judge || (is_to_carry && !open.pieces))) {
      // So that a failure of storage here holds up no other case.
      open.resend_ms = now.steady_ms + kResendMs;
      verify(open);
      open.resend_ms = kNever;
    }
    if (open.is_sending || now.steady_ms < open.resend_ms) continue;
    if (std::vector<ledger::Request> acts = acts_due(open, now); !acts.empty())
      send(open, std::move(acts), now);
  }
}

void VerdictClerk::read_cases(Now now) {
  const storage::History& history = ports_.history;
  std::vector<std::vector<uint64_t>> queues;
  uint64_t revision = 0;
  {
    const storage::History::Reading reading = history.read();
    revision = ledger::read_fold_counts(reading.state).revision;
    const crypto::Hash& arbiter_set = reading.head->header().next_arbiter_set;
    if (revision == revision_ && arbiter_set == arbiter_set_) return;
    const consensus::ArbiterSet arbiters = set_of(ledger::read_roster(reading.state).arbiters);
    const auto keys = arbiters.keys();
    const auto own = std::find(keys.begin(), keys.end(), key_.public_key());
    seat_ = own != keys.end() ? std::optional<size_t>(own - keys.begin()) : std::nullopt;
    arbiters_ = keys.size();
    arbiter_set_ = arbiter_set;
    if (seat_) queues = ledger::read_queues(reading.state);
  }
  std::map<uint64_t, ledger::ProofRecord> pending;
  for (const std::vector<uint64_t>& queue : queues) {
    for (const uint64_t id : queue) {
      std::optional<ledger::ProofRecord> proof = ledger::read_proof(history.read().state, id);
      if (proof && !proof->settled_index) pending[id] = *std::move(proof);
    }
  }
  std::erase_if(cases_, [&](const auto& listed) {
    return *listed.second.is_closed = !pending.contains(listed.first);
  });
  for (auto& [id, proof] : pending) {
    Case& open = cases_.try_emplace(id, Case{.seen_ms = now.steady_ms}).first->second;
    if (proof.verdict && !open.agreed) {
      open.agreed = {now.steady_ms, proof.pieces};
      open.resend_ms = kNever;
    }
    open.proof = std::move(proof);
  }
  revision_ = revision;
}

void VerdictClerk::verify(Case& open) {
  const storage::History& history = ports_.history;
  const uint64_t id = open.proof.id;
  if (!check_can_fold(history)) {
    open.verdict = window_not_held();
    return;
  }
  const ledger::FoldProof proof =
      *ledger::read_submission(entry_at(*history.rounds().round_holding(id), id).request.event);
  open.verdict = screen(proof, grounds_of(history, open.proof));
  if (open.verdict) return;

  const NetworkId& network_id = history.network().network_id;
  const auto is_further_and_true = [proof, &network_id](const ledger::FoldProof& truth,
                                                        std::optional<uint64_t> last) {
    return truth.ledger_end >= last.value_or(0) &&
           folds::judge(proof, truth, network_id) == Verdict();
  };
  const auto done = [this, proof, id, &network_id,
                     is_closed = open.is_closed](Result<FoldJob::Done, Setback> run) {
    if (*is_closed || (!run && run.error().error.code == ErrorCode::kUnavailable)) return;
    Verdict verdict = window_not_held();
    if (run) {
      verdict = folds::judge(proof, run->proof, network_id);
    } else {
      if (run.error().failure) verdict = folds::verdict_after(*run.error().failure);
      ports_.warn(fmt::format("cannot verify proof {}: {}", id, run.error().error.message));
    }
    std::shared_ptr<const ResultPieces> pieces;
    if (verdict == Verdict()) pieces = std::make_shared<ResultPieces>(run->state_json);
    ports_.post([this, id, verdict, pieces] {
      conclude(id, pieces ? pieces->verdict() : verdict, pieces);
    });
  };
  ports_.run({.fold = *find_fold(history, proof.fold_id),
              .start = proof.ledger_start,
              .end = proof.ledger_end,
              .is_abandoned = open.is_closed,
              .counts_as_proved = is_further_and_true,
              .done = done});
  open.is_verifying = true;
}

void VerdictClerk::conclude(uint64_t proof_id, const Verdict& verdict,
                            std::shared_ptr<const ResultPieces> pieces) {
  const auto found = cases_.find(proof_id);
  if (found == cases_.end()) return;
  found->second.is_verifying = false;
  found->second.verdict = verdict;
  found->second.pieces = std::move(pieces);

  // Those that a quorum awaits come first. The pieces of any other can be made again.
  size_t held = 0;
  for (const bool is_agreed : {true, false}) {
    for (auto& [id, open] : cases_) {
      if (!open.pieces || open.proof.verdict.has_value() != is_agreed) continue;
      if ((is_agreed && open.verdict != open.proof.verdict) || ++held > kMaxResultsInMemory)
        open.pieces.reset();
    }
  }
}

std::vector<ledger::Request> VerdictClerk::acts_due(const Case& open, Now now) const {
  const ledger::ProofRecord& proof = open.proof;
  if (!proof.verdict && open.verdict && !proof.ballots.contains(key_.public_key()))
    return {verdict_request(key_, ports_.history.network().network_id, proof.id, *open.verdict)};

  const auto turn_ms = static_cast<int64_t>((*seat_ + proof.id) % arbiters_) * kTurnMs;
  if (proof.verdict && open.pieces && open.verdict == proof.verdict) {
    const auto [agreed_ms, pieces_then] = *open.agreed;
    const auto pace_ms = static_cast<int64_t>(proof.pieces - pieces_then) * kMsPerPiece;
    if (now.steady_ms < agreed_ms + turn_ms + pace_ms) return {};
    std::vector<ledger::Request> acts;
    const uint64_t end = std::min(proof.pieces + kPiecesPerSend, open.pieces->count());
    for (uint64_t number = proof.pieces; number < end; ++number)
      acts.push_back(open.pieces->act(proof.id, number));
    return acts;
  }
  if (now.wall_ms >= proof.deadline_ms + turn_ms && now.steady_ms - open.seen_ms >= kLeastWatchMs)
    return {ledger::timeout_request(proof.id)};
  return {};
}

void VerdictClerk::send(Case& open, std::vector<ledger::Request> acts, Now now) {
  open.is_sending = true;
  open.resend_ms = now.steady_ms + kResendMs;
  ports_.send(std::move(acts), [this, id = open.proof.id](bool are_recorded) {
    ports_.post([this, id, are_recorded] {
      const auto found = cases_.find(id);
      if (found == cases_.end()) return;
      found->second.is_sending = false;
      if (are_recorded) found->second.resend_ms = kNever;
    });
  });
}

}  // namespace arbiter::daemon
