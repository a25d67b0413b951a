#pragma once

#include <cstddef>
#include <cstdint>
#include <random>
#include <string>

#include <fmt/core.h>

namespace arbiter::bench {

/// arbiterd's callers, and etcd's keys.
inline constexpr size_t kAgentCount = 10'000;

inline std::string agent_name(size_t agent) {
  return fmt::format("agent-{:05}", agent);
}

/// Seeded alike everywhere, so that every run sends the same requests.
using Random = std::mt19937_64;

/// Fills a payload with text that does not compress away.
inline std::string random_hex(Random& random, size_t length) {
  std::string text(length, '0');
  uint64_t bits = 0;
  for (size_t i = 0; i < length; ++i, bits <<= 4) {
    if (i % 16 == 0) bits = random();
    text[i] = "0123456789abcdef"[bits >> 60];
  }
  return text;
}

/// As JSON. With its caller and tool it makes a request of about 200 bytes.
inline std::string completion_event(int64_t tokens, Random& random) {
  return fmt::format(
      R"({{"model":"general-large","prompt_sha256":"{}","stream":true,"tokens":{},"trace":"{}"}})",
      random_hex(random, 64), tokens, random_hex(random, 32));
}

}  // namespace arbiter::bench
