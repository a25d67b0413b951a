#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "engine/ledger/round.h"
#include "storage/database.h"

namespace arbiter::storage {

struct StoredRound {
  ledger::Round round;
  std::vector<consensus::Vote> votes;

  const ledger::Header& header() const { return round.header(); }
  ledger::SignedHeader signed_header() const { return {round.header(), votes}; }
};

using RoundPtr = std::shared_ptr<const StoredRound>;

/// The rounds and their entries. Thread-safe. What is asked for must have been written: if it is
/// not there, or does not hash to its header, Failure is thrown.
class RoundLog {
 public:
  /// `database` must outlive the log.
  explicit RoundLog(const Database& database) : database_(database) {}

  static void append(const StoredRound& stored, Database::Writes& writes);

  std::optional<uint64_t> last_round_id() const;
  ledger::SignedHeader signed_header(uint64_t round_id) const;
  RoundPtr round(uint64_t round_id) const;
  /// The last few are kept, as readers tend to want neighbouring entries.
  RoundPtr round_holding(uint64_t index) const;

 private:
  struct Record;
  Record record(uint64_t round_id) const;

  const Database& database_;
  mutable std::mutex mutex_;
  mutable std::deque<RoundPtr> recent_;
};

}  // namespace arbiter::storage
