#pragma once

#include <chrono>
#include <deque>
#include <optional>

#include "daemon/etcd/survey.h"

namespace arbiter::daemon::etcd {

/// Holds released cursors back for a while, so that an arbiter that is a little late still finds
/// its records in the log.
class Releases {
 public:
  using Time = std::chrono::steady_clock::time_point;

  void add(const ledger::LogCursor& through, Time now);
  /// The furthest that has waited long enough.
  ledger::LogCursor ripe(Time now);

 private:
  struct Release {
    Time time;
    ledger::LogCursor through;
  };

  std::deque<Release> waiting_;
  ledger::LogCursor ripe_;
};

/// Deletes released records and compacts, sharing the work with the other arbiters.
class Trimmer {
 public:
  Trimmer(const Layout& layout, bool compact) : layout_(layout), compact_(compact) {}

  /// Makes no call when there is nothing new to trim.
  Attempt<> take_turn(Client& client, const Marker& marker, const ledger::LogCursor& through);

 private:
  Attempt<> trim(Client& client, const Survey& survey, const ledger::LogCursor& through);

  const Layout& layout_;
  bool compact_;
  Marker marker_;
  std::optional<uint64_t> trimmed_position_;  ///< Of that log, when we last looked.
  int turns_yielded_ = 0;
};

}  // namespace arbiter::daemon::etcd
