#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "engine/ledger/round_account.h"
#include "storage/database.h"

namespace arbiter::storage {

using RoundPtr = std::shared_ptr<const ledger::Round>;

/// For how many rounds the changes to the state are kept.
inline constexpr uint64_t kRoundsWithChanges = 1024;

/// The rounds, with their entries, batches and certificates. Thread-safe. What is asked for must
/// have been written: if it is not there, or does not hash to its header, Failure is thrown.
class RoundLog {
 public:
  /// `tables` must outlive the log.
  explicit RoundLog(const Tables& tables) : tables_(tables) {}

  static void write_round(const ledger::Round& round, Writes& writes);
  static void write_batch(uint64_t round_id, std::string batch, Writes& writes);
  static void write_changes(uint64_t round_id, const std::vector<ledger::Change>& changes,
                            Writes& writes);
  static void write_votes(const ledger::SignedHeader& round, Writes& writes);

  std::optional<uint64_t> last_round_id() const;
  std::optional<uint64_t> last_certified_id() const;

  ledger::Header header(uint64_t round_id) const;
  /// With no votes, unless it is certified.
  ledger::SignedHeader signed_header(uint64_t round_id) const;
  ledger::LogRecord record(const ledger::Header& header) const;
  std::optional<std::vector<ledger::Change>> changes(uint64_t round_id) const;
  RoundPtr round(uint64_t round_id) const;
  /// The last few are kept, as readers tend to want neighbouring entries.
  RoundPtr round_holding(uint64_t index) const;

 private:
  /// The header, and the frontier before the round.
  std::pair<ledger::Header, crypto::LogFrontier> outline(uint64_t round_id) const;

  const Tables& tables_;
  mutable std::mutex mutex_;
  mutable std::deque<RoundPtr> recent_;
};

}  // namespace arbiter::storage
