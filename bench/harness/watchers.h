#pragma once

#include <string>
#include <string_view>

#include "bench/harness/servers.h"

namespace arbiter::bench {

/// A Prometheus that scrapes an arbiter every second, and a Chromium that has its page open.
class Watchers {
 public:
  /// Returns once both are at it. `arbiterd` must outlive this.
  static Result<Watchers> start(const Server& arbiterd);

  /// What `curl` gets for `path`; with `json`, for a POST of it.
  Result<std::string> fetch(std::string_view path, std::string_view json = {}) const;

  /// Fails unless they still ask more often than Prometheus alone would. It takes seconds.
  Status check_presence() const;

 private:
  Watchers(ScratchFolder folder, std::string url, ChildProcess prometheus, ChildProcess chromium)
      : folder_(std::move(folder)),
        url_(std::move(url)),
        prometheus_(std::move(prometheus)),
        chromium_(std::move(chromium)) {}

  Result<uint64_t> replies() const;

  ScratchFolder folder_;
  std::string url_;
  ChildProcess prometheus_;
  ChildProcess chromium_;
};

}  // namespace arbiter::bench
