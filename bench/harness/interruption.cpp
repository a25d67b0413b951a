#include "bench/harness/interruption.h"

#include <atomic>
#include <csignal>

namespace arbiter::bench {
namespace {

std::atomic<bool> interrupted = false;

}  // namespace

void catch_interruptions() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGPIPE}) {
    std::signal(number, [](int) { interrupted = true; });
  }
}

Status check_interruption() {
  if (interrupted) return error(ErrorCode::kUnavailable, "interrupted");
  return {};
}

}  // namespace arbiter::bench
