#pragma once

#include <functional>
#include <optional>

#include "daemon/etcd/inbox.h"
#include "daemon/etcd/survey.h"

namespace arbiter::daemon::etcd {

/// Moves the log's records into an inbox, once and in order, over any number of connections.
class Follower {
 public:
  /// Its references must outlive it. `on_records` is called after the inbox has grown.
  Follower(const Layout& layout, const ledger::LogCursor& after, Inbox& inbox,
           std::function<void()> on_records)
      : layout_(layout), inbox_(inbox), on_records_(std::move(on_records)), start_(after) {}

  /// Runs until the member fails, the client is cancelled, the inbox is closed or the log cannot be
  /// followed. Calls `on_checked` each time that the log has proved to hold the last record.
  Setback run(Client& client, const std::function<void(const Marker&)>& on_checked);

 private:
  /// These succeed when it is time for a new survey.
  Attempt<> survey_and_watch(Client& client, const std::function<void(const Marker&)>& on_checked);
  Attempt<> watch(Client& client, const Head& head);

  Attempt<> await_room();
  void deliver(std::vector<ledger::LogRecord> records);

  const Layout& layout_;
  Inbox& inbox_;
  std::function<void()> on_records_;
  ledger::LogCursor start_;
  /// A copy is far cheaper than a hash, which only a survey needs.
  std::optional<ledger::LogRecord> last_;
};

}  // namespace arbiter::daemon::etcd
