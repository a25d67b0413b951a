#pragma once

#include <string>
#include <variant>
#include <vector>

#include "engine/consensus/evidence.h"
#include "engine/ledger/certified_batch.h"
#include "engine/ledger/round_account.h"

/// What peers say to each other. Each message stands alone, so any may be lost.
namespace arbiter::daemon {

inline constexpr size_t kMaxVotesPerMessage = 512;
inline constexpr size_t kMaxRoundsPerMessage = 128;

struct Heartbeat {
  consensus::Ballot head;
  uint64_t certified_id = 0;
  uint64_t first_id = 0;  ///< It holds the batches after this round.
  bool diverged = false;
  consensus::ClockReading clock;
  bool follows_log = false;
};

/// The sender's own, or others' that differ from its result.
struct Votes {
  std::vector<consensus::SignedBallot> votes;
};

struct AskForRounds {
  uint64_t from_id = 0;
  uint64_t executed_id = 0;  ///< Up to here, certificates are enough.
};

/// Certified rounds in order; none when the sender does not hold the first.
struct Rounds {
  std::vector<ledger::CertifiedBatch> rounds;
};

struct AskForAccount {
  uint64_t round_id = 0;
};

using Message =
    std::variant<Heartbeat, Votes, AskForRounds, Rounds, AskForAccount, ledger::RoundAccount>;

std::string encode_message(const Message& message);
Result<Message> decode_message(std::string_view bytes);

}  // namespace arbiter::daemon
