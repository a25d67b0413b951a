#pragma once

#include <map>
#include <variant>

#include "daemon/replica/peer_protocol.h"
#include "daemon/replica/peers.h"
#include "storage/history.h"

namespace arbiter::daemon {

/// Answers peers' questions about certified rounds. Each peer has one question waiting at most,
/// and they are answered one at a time and in turns, so that our own rounds go on.
class RoundServer {
 public:
  using Question = std::variant<AskForRounds, AskForAccount>;

  RoundServer(const storage::History& history, Peers& peers) : history_(history), peers_(peers) {}

  void ask(const crypto::PublicKey& sender, Question question) { questions_[sender] = question; }
  void answer_one();
  bool has_questions() const { return !questions_.empty(); }

 private:
  Rounds rounds_for(const AskForRounds& ask) const;

  const storage::History& history_;
  Peers& peers_;
  std::map<crypto::PublicKey, Question> questions_;
  crypto::PublicKey last_answered_;
};

/// Of a round after the first that the history holds.
ledger::RoundAccount account_of(const storage::History& history, uint64_t round_id);

}  // namespace arbiter::daemon
