#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

namespace arbiter::daemon {

/// The table `[limits]`. Rates are for a second, and 0 is no limit.
struct FairLimits {
  int64_t caller_rate = 5000;
  int64_t caller_burst = 100'000;
  int64_t client_rate = 20'000;
  int64_t client_burst = 400'000;
  int64_t caller_denial_rate = 10;
  int64_t caller_denial_burst = 20'000;
  int64_t client_denial_rate = 100;
  int64_t client_denial_burst = 200'000;
  int64_t client_share_percent = 50;
  int64_t connections = 1024;
  int64_t slow_reader_seconds = 60;

  /// A trial has one client, who may as well have everything.
  static FairLimits of_a_trial() {
    return {.caller_rate = 0,
            .client_rate = 0,
            .caller_denial_rate = 0,
            .client_denial_rate = 0,
            .client_share_percent = 100};
  }
};

inline size_t share_of(size_t whole, int64_t percent) {
  return percent >= 100 ? SIZE_MAX : std::max<size_t>(whole * percent / 100, 1);
}

struct FairSetting {
  const char* name;
  int64_t FairLimits::*value;
  int64_t least;
  int64_t most;
  const char* help;
  int64_t FairLimits::*rate = nullptr;  ///< Of a burst. It comes earlier in `kFairSettings`.

  /// A burst keeps its proportion to its rate, or a low rate would long seem to do nothing.
  int64_t default_among(const FairLimits& limits) const {
    if (rate == nullptr) return limits.*value;
    const FairLimits usual;
    return std::clamp(limits.*rate * (usual.*value / usual.*rate), least, most);
  }
};

inline constexpr int64_t kMaxRate = 1'000'000;
inline constexpr int64_t kMaxBurst = 1'000'000'000;

/// The file's fields, and with dashes the flags of `--dev`.
inline constexpr std::array<FairSetting, 11> kFairSettings{{
    {"caller_rate", &FairLimits::caller_rate, 0, kMaxRate, "A caller's requests a second"},
    {"caller_burst", &FairLimits::caller_burst, 1, kMaxBurst,
     "Its requests at once; by default 20 seconds' worth", &FairLimits::caller_rate},
    {"client_rate", &FairLimits::client_rate, 0, kMaxRate, "A client's requests a second"},
    {"client_burst", &FairLimits::client_burst, 1, kMaxBurst,
     "Its requests at once; by default 20 seconds' worth", &FairLimits::client_rate},
    {"caller_denial_rate", &FairLimits::caller_denial_rate, 0, kMaxRate,
     "A caller's recorded denials a second"},
    {"caller_denial_burst", &FairLimits::caller_denial_burst, 1, kMaxBurst,
     "Its denials at once; by default 2,000 seconds' worth", &FairLimits::caller_denial_rate},
    {"client_denial_rate", &FairLimits::client_denial_rate, 0, kMaxRate,
     "A client's recorded denials a second"},
    {"client_denial_burst", &FairLimits::client_denial_burst, 1, kMaxBurst,
     "Its denials at once; by default 2,000 seconds' worth", &FairLimits::client_denial_rate},
    {"client_share_percent", &FairLimits::client_share_percent, 1, 100,
     "A client's part of the queue, streams, reads and connections"},
    {"connections", &FairLimits::connections, 1, 65'536, "How many gRPC connections may be open"},
    {"slow_reader_seconds", &FairLimits::slow_reader_seconds, 1, 86'400,
     "How long a gRPC reply may wait to be read"},
}};

}  // namespace arbiter::daemon
