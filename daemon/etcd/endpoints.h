#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "daemon/etcd/client.h"

namespace arbiter::daemon::etcd {

/// Stays with one member until it fails, and then turns to the next. Not thread-safe.
class Endpoints {
 public:
  /// `settings` must outlive it.
  explicit Endpoints(const EtcdSettings& settings);

  std::shared_ptr<Client> new_client() const { return std::make_shared<Client>(member_); }
  /// `etcd at HOST:PORT`.
  std::string name() const { return name_of(index_); }

  /// Gives how long to wait first, which is nothing until all have failed.
  std::chrono::milliseconds fail_over(std::string cause);
  void forget_failures();
  /// The last of each member, so that it does not change as they are tried in turn.
  std::string failures() const;

 private:
  std::string name_of(size_t index) const;

  const EtcdSettings& settings_;
  size_t index_ = 0;
  std::shared_ptr<Member> member_;
  std::vector<std::string> failures_;
  size_t failures_in_a_row_ = 0;
  size_t unanswered_ = 0;  ///< Connections in a row.
  std::chrono::steady_clock::time_point last_failure_;
};

}  // namespace arbiter::daemon::etcd
