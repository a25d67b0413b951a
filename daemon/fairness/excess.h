#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::daemon {

enum class Limit : uint8_t {
  // Shares of what is held for a while.
  kQueue,
  kQueueBytes,
  kHttpCalls,
  kStreams,
  kReads,
  kContractRuns,
  kFoldWaits,
  kUnreadBytes,
  // Rates.
  kCallerRate,
  kClientRate,
  kCallerDenials,
  kClientDenials,
  kClientRepeats,
  // What is closed or cancelled.
  kHttpBodies,
  kConnections,
  kSlowReader,
};

struct LimitName {
  std::string_view label;  ///< In the metric.
  std::string_view what;
};

inline constexpr std::array<LimitName, static_cast<size_t>(Limit::kSlowReader) + 1> kLimitNames{{
    {"queue", "requests in the queue"},
    {"queue_bytes", "bytes in the queue"},
    {"http_calls", "waiting HTTP requests"},
    {"streams", "open streams"},
    {"reads", "waiting reads"},
    {"contract_runs", "waiting dry runs of contracts"},
    {"fold_waits", "waits for folds"},
    {"unread_bytes", "bytes of unread replies"},
    {"caller_rate", "requests a second (caller_rate)"},
    {"client_rate", "requests a second (client_rate)"},
    {"caller_denials", "denials a second (caller_denial_rate)"},
    {"client_denials", "denials a second (client_denial_rate)"},
    {"client_repeats", "requests a second that make no new entry (client_denial_rate)"},
    {"http_bodies", "bytes of large HTTP bodies"},
    {"connections", "connections"},
    {"slow_reader", "seconds to read a reply (slow_reader_seconds)"},
}};

/// The hint where nothing says when there will be room.
inline constexpr int64_t kRetrySoonMs = 100;

/// Somebody has met a limit.
struct Excess {
  /// `who` is such as `the client 192.0.2.7`.
  static Excess of_rate(Limit limit, std::string_view who, int64_t rate, int64_t wait_ms);
  static Excess of_share(Limit limit, std::string_view who, size_t share);

  /// A kExhausted that ends with the hint.
  Error refusal() const;
  /// Counts it, and logs it unless its limit has had a line within a minute. From any thread.
  void report() const;
  Error reported() const;

  Limit limit;
  std::string text;
  int64_t retry_ms = kRetrySoonMs;
};

uint64_t count_reports(Limit limit);

/// The hint of any refusal for load, which is at the end of its message.
std::optional<int64_t> retry_after_ms(const Error& refusal);

}  // namespace arbiter::daemon
