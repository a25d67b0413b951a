#pragma once

#include <chrono>

#include "daemon/counters/counters.h"
#include "daemon/replica/submission.h"

namespace arbiter::daemon {

/// A submission's reply, which also counts how long its requests took.
struct TimedReply {
  void operator()(std::vector<AnswerOrFailure> results) const {
    const auto taken = std::chrono::steady_clock::now() - began;
    counters().admission.observe(taken / std::chrono::microseconds(1), results.size());
    reply(std::move(results));
  }

  decltype(Submission::reply) reply;
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
};

}  // namespace arbiter::daemon
