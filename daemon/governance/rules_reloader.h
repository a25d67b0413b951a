#pragma once

#include <atomic>
#include <filesystem>
#include <optional>
#include <string>

#include "daemon/rounds/round_loop.h"
#include "engine/ledger/proposals.h"
#include "host/file_watch.h"

namespace arbiter::daemon {

/// For `--dev`: follows a rules file, on a thread of its own. An edit goes the way of any change:
/// the one arbiter proposes and approves it, and its ParityClerk examines it.
class RulesReloader {
 public:
  /// All must outlive this, and `rounds` must have started.
  RulesReloader(const storage::History& history, RoundLoop& rounds, const crypto::SigningKey& key,
                std::filesystem::path path);

  /// Returns once `source`, which the file held at the start, is active or refused.
  void start(const std::string& source);
  void stop();

 private:
  void tick();
  void reload();
  void take(const std::string& source);
  Status activate(const std::string& source);
  Status withdraw_unfinished();
  Result<ledger::ProposalRecord> await_ending(const crypto::Hash& digest) const;
  void keep_old_rules(const Error& cause) const;

  const storage::History& history_;
  RoundLoop& rounds_;
  const crypto::SigningKey key_;
  const std::filesystem::path path_;
  host::FileWatch watch_;
  std::optional<std::string> taken_at_start_;  ///< Until the first look at the file.
  std::atomic<bool> is_stopping_ = false;
  Worker thread_{1};
};

}  // namespace arbiter::daemon
