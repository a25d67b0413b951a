#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "daemon/replica/sequencer.h"

namespace arbiter::daemon::etcd {

/// The log's state and the writes that are failing, as one LogState. Not thread-safe.
class StateReport {
 public:
  enum class Write : uint8_t { kAppend, kTrim, kFound };

  void set_state(LogState state);
  /// An empty `cause` says that it works again.
  void set_failure(Write write, std::string cause);

  LogState state() const;
  /// Logs the state, unless that is what it logged last.
  void log_change();

 private:
  LogState state_;
  std::array<std::string, 3> failures_;
  LogState logged_;
};

}  // namespace arbiter::daemon::etcd
