#include "daemon/replica/proposer.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kResendMs = 1000;

}  // namespace

void Proposer::sign(std::span<const consensus::ClockReading> clocks) {
  const uint64_t sequence = ledger::last_sequence(chain_.state(), key_.public_key()) + 1;
  record_ = ledger::sign_batch(key_, chain_.network().network_id, sequence, clocks,
                               load_->extents.size(), load_->items);
  sent_ms_ = kNever;
}

void Proposer::send_if_due(Sequencer& log, Now now) {
  if (record_.empty() || now.steady_ms - sent_ms_ < kResendMs) return;
  sent_ms_ = now.steady_ms;
  log.append(record_);
}

std::optional<Load> Proposer::on_round(const crypto::PublicKey& proposer, bool was_ours) {
  if (record_.empty() || proposer != key_.public_key()) return std::nullopt;
  // Our number is used. If a batch from before a restart took it, ours can never run, and so it is
  // safe to sign its items again.
  record_.clear();
  return was_ours ? std::exchange(load_, std::nullopt) : std::nullopt;
}

void Proposer::give_up() {
  load_.reset();
  record_.clear();
}

}  // namespace arbiter::daemon
