#include "daemon/replica/catch_up.h"

#include <algorithm>

namespace arbiter::daemon {
namespace {

constexpr int64_t kPatienceMs = 250;
constexpr int64_t kReplyTimeoutMs = 1000;
constexpr int64_t kRetryMs = 50;
/// This far behind, the votes that we would need have been sent and are gone.
constexpr uint64_t kFarBehindRounds = 256;

}  // namespace

void CatchUp::ask_if_behind(bool follows_log, Now now) {
  const uint64_t certified_id = chain_.certified().header.round_id;
  const consensus::ArbiterSet& arbiters = chain_.succession().arbiters_of(certified_id + 1);
  std::vector<crypto::PublicKey> sources;
  size_t ahead = 0;
  size_t far_ahead = 0;
  for (const auto& [key, peer] : table_.peers()) {
    if (peer.beat.certified_id <= certified_id) continue;
    ++ahead;
    far_ahead +=
        arbiters.contains(key) && peer.beat.certified_id - certified_id > kFarBehindRounds ? 1 : 0;
    if (peer.beat.first_id <= certified_id) sources.push_back(key);
  }
  stranded_ = ahead > 0 && sources.empty();
  const bool last_reply_helped = !awaiting_reply_ && received_.empty() &&
                                 std::exchange(fetched_, false) && certified_id > asked_after_id_;
  if (ahead == 0 || std::exchange(level_id_, certified_id) != certified_id)
    level_ms_ = now.steady_ms;

  const bool is_stuck = now.steady_ms - level_ms_ >= kPatienceMs;
  if (sources.empty() || !received_.empty()) return;
  if (follows_log && !is_stuck && far_ahead == 0 && !last_reply_helped) return;
  const int64_t wait_ms = awaiting_reply_ ? kReplyTimeoutMs : last_reply_helped ? 0 : kRetryMs;
  if (now.steady_ms - asked_ms_ < wait_ms) return;

  // Sources take turns, so that a slow or lying one costs only its own.
  const auto next_source = std::upper_bound(sources.begin(), sources.end(), source_);
  source_ = next_source != sources.end() ? *next_source : sources.front();
  std::erase_if(asked_,
                [&](const crypto::PublicKey& key) { return !table_.peers().contains(key); });
  asked_.insert(source_);
  awaiting_reply_ = true;
  asked_ms_ = now.steady_ms;
  asked_after_id_ = certified_id;
  peers_.send(source_, encode_message(AskForRounds{certified_id + 1, chain_.tip().round_id}));
}

void CatchUp::receive(const crypto::PublicKey& sender, Rounds reply) {
  // A reply that comes after its timeout is still good, and on a slow link all of them do.
  if (!received_.empty() || asked_.erase(sender) == 0) return;
  if (sender == source_) awaiting_reply_ = false;
  fetched_ = true;
  std::move(reply.rounds.begin(), reply.rounds.end(), std::back_inserter(received_));
}

std::optional<ledger::CertifiedBatch> CatchUp::next() {
  if (received_.empty()) return std::nullopt;
  ledger::CertifiedBatch round = std::move(received_.front());
  received_.pop_front();
  return round;
}

void CatchUp::reject() {
  received_.clear();
  fetched_ = false;
}

}  // namespace arbiter::daemon
