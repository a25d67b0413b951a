#include "daemon/replica/round_server.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kReplyBytes = size_t{1} << 20;

std::string encode_within_limit(ledger::RoundAccount account) {
  account.batch.clear();
  std::string bytes = encode_message(account);
  if (bytes.size() <= kMaxPeerMessageBytes) return bytes;
  account.entries.reset();
  bytes = encode_message(account);
  if (bytes.size() <= kMaxPeerMessageBytes) return bytes;
  account.changes.reset();
  return encode_message(account);
}

}  // namespace

ledger::RoundAccount account_of(const storage::History& history, uint64_t round_id) {
  const storage::RoundLog& rounds = history.rounds();
  const ledger::SignedHeader round = rounds.signed_header(round_id);
  return {round, rounds.record(round.header).bytes, rounds.round(round_id)->entries(),
          rounds.changes(round_id)};
}

void RoundServer::answer_one() {
  if (questions_.empty()) return;
  auto turn = questions_.upper_bound(last_answered_);
  if (turn == questions_.end()) turn = questions_.begin();
  const auto [peer, question] = *turn;
  questions_.erase(turn);
  last_answered_ = peer;

  if (const auto* ask = std::get_if<AskForRounds>(&question)) {
    return peers_.send(peer, encode_message(rounds_for(*ask)));
  }
  const uint64_t round_id = std::get<AskForAccount>(question).round_id;
  if (round_id > history_.first().round_id && round_id <= history_.progress()->certified_id()) {
    peers_.send(peer, encode_within_limit(account_of(history_, round_id)));
  }
}

Rounds RoundServer::rounds_for(const AskForRounds& ask) const {
  Rounds reply;
  if (ask.from_id <= history_.first().round_id) return reply;
  const uint64_t last_id = history_.progress()->certified_id();
  size_t bytes = 0;
  for (uint64_t id = ask.from_id;
       id <= last_id && reply.rounds.size() < kMaxRoundsPerMessage && bytes < kReplyBytes; ++id) {
    ledger::CertifiedBatch& round =
        reply.rounds.emplace_back(ledger::CertifiedBatch{history_.rounds().signed_header(id)});
    if (id > ask.executed_id) round.batch = history_.rounds().record(round.round.header).bytes;
    bytes += round.batch.size() + round.round.votes.size() * sizeof(consensus::Vote);
  }
  return reply;
}

}  // namespace arbiter::daemon
