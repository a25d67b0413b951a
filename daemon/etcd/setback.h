#pragma once

#include <cstdint>
#include <string>
#include <variant>

#include "engine/diagnostics/result.h"

namespace arbiter::daemon::etcd {

/// Why work on the log stopped, by what to do about it.
struct Setback {
  enum class Kind : uint8_t {
    kFailed,     ///< A call failed. Another member may do better.
    kStale,      ///< What we knew of the log no longer holds. Read it again.
    kCompacted,  ///< The revision that was asked for is gone.
    kBehind,     ///< This and the next two are those of LogState.
    kMissing,
    kUnusable,
  };

  Kind kind = Kind::kFailed;
  std::string detail;
};

template <typename T = std::monostate>
using Attempt = Result<T, Setback>;

}  // namespace arbiter::daemon::etcd
