#include "daemon/etcd/state_report.h"

#include "daemon/log/log.h"

namespace arbiter::daemon::etcd {

void StateReport::set_state(LogState state) {
  state_ = std::move(state);
  if (state_.kind == LogState::Kind::kFollowing) {
    set_failure(Write::kFound, "");
  } else {
    // They were those of a connection that is gone.
    set_failure(Write::kAppend, "");
    set_failure(Write::kTrim, "");
  }
}

void StateReport::set_failure(Write write, std::string cause) {
  failures_.at(static_cast<size_t>(write)) = std::move(cause);
}

LogState StateReport::state() const {
  LogState state = state_;
  const auto mention = [&](Write write, std::string_view action) {
    const std::string& cause = failures_.at(static_cast<size_t>(write));
    if (!cause.empty()) state.detail += fmt::format("; cannot {}: {}", action, cause);
  };
  if (state.kind == LogState::Kind::kFollowing) {
    mention(Write::kAppend, "append");
    mention(Write::kTrim, "trim or compact");
  } else if (state.kind == LogState::Kind::kMissing) {
    mention(Write::kFound, "found a log");
  }
  return state;
}

void StateReport::log_change() {
  const LogState present = state();
  if (present == std::exchange(logged_, present)) return;
  if (present.kind == LogState::Kind::kUnusable) {
    log_error(present.detail);
  } else if (present.kind == LogState::Kind::kFollowing && present == state_) {
    log_info("following the log in " + present.detail);
  } else {
    log_warning(present.detail);
  }
}

}  // namespace arbiter::daemon::etcd
