#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <span>

#include "engine/ledger/entry.h"

namespace arbiter::daemon {

class Counter {
 public:
  void add(uint64_t amount = 1) { value_.fetch_add(amount, std::memory_order_relaxed); }
  uint64_t get() const { return value_.load(std::memory_order_relaxed); }

 private:
  std::atomic<uint64_t> value_ = 0;
};

inline constexpr std::array<int64_t, 16> kLatencyBoundsUs = {
    250,     500,     1000,    2500,      5000,      10'000,    25'000,     50'000,
    100'000, 250'000, 500'000, 1'000'000, 2'500'000, 5'000'000, 10'000'000, 30'000'000};

struct LatencyHistogram {
  void observe(int64_t duration_us, uint64_t times);

  /// Each holds what is over the bound before it, and up to its own. The last has no bound.
  std::array<Counter, kLatencyBoundsUs.size() + 1> buckets;
  Counter sum_us;
};

/// What has happened since the process started, for any thread. Only monitoring reads it.
struct Counters {
  /// So that a new enumerator cannot fall outside.
  using ByEnumerator = std::array<Counter, UINT8_MAX + 1>;

  void count_round(std::span<const ledger::Entry> entries);
  /// For a call, or a request in a stream, that is answered with an error.
  void count_refusal(const Error& cause) { refusals[static_cast<uint8_t>(cause.code)].add(); }

  Counter rounds;
  ByEnumerator decisions;  ///< By kappa::Reason.
  ByEnumerator refusals;   ///< By ErrorCode.
  LatencyHistogram admission;
  Counter contract_successes;
  Counter contract_failures;
  Counter contract_gas;
  Counter storage_errors;
  /// When the round thread last ticked, on the steady clock; 0 until it has started.
  std::atomic<int64_t> ticked_ms = 0;
};

Counters& counters();

}  // namespace arbiter::daemon
