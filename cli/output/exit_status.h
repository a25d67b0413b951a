#pragma once

#include <cstdint>

#include "engine/diagnostics/result.h"

namespace arbiter::cli {

enum class ExitStatus : uint8_t { kDone = 0, kAnswerIsNo = 1, kBadInput = 2, kNoDaemon = 3 };

inline ExitStatus exit_status_of(const Error& failure) {
  const bool may_pass = failure.code == ErrorCode::kUnavailable ||
                        failure.code == ErrorCode::kExhausted ||
                        failure.code == ErrorCode::kTimedOut;
  return may_pass ? ExitStatus::kNoDaemon : ExitStatus::kBadInput;
}

}  // namespace arbiter::cli
