#pragma once

#include <cstddef>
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
  std::string text;
  while (text.size() < length) text += fmt::format("{:016x}", random());
  text.resize(length);
  return text;
}

}  // namespace arbiter::bench
