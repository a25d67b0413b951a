#include "cli/commands/interruption.h"

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <string_view>

#include <unistd.h>

namespace arbiter::cli {
namespace {

/// `timeout` signals its child and then the whole group. That is one request, not two.
constexpr int64_t kEchoMs = 50;

std::atomic<int> first_signal = 0;
std::atomic<int64_t> first_signal_ms = 0;

void die_of(int number) {
  std::signal(number, SIG_DFL);
  std::raise(number);
}

void on_signal(int number) {
  constexpr std::string_view kNotice =
      "\nnote: waiting for the answers in flight; a second signal ends this at once\n";
  const int saved_errno = errno;
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const int64_t now_ms = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  if (int64_t earlier_ms = 0; first_signal_ms.compare_exchange_strong(earlier_ms, now_ms)) {
    first_signal = number;
    [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, kNotice.data(), kNotice.size());
  } else if (now_ms - earlier_ms > kEchoMs) {
    die_of(number);
  }
  errno = saved_errno;
}

}  // namespace

void catch_interruptions() {
  for (const int number : {SIGINT, SIGTERM}) {
    // A shell makes its background jobs ignore SIGINT, and they should go on doing so.
    if (std::signal(number, on_signal) == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

bool is_interrupted() {
  return first_signal != 0;
}

void end_as_interrupted() {
  die_of(first_signal);
  std::_Exit(128 + first_signal);
}

}  // namespace arbiter::cli
