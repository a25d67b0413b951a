#include "engine/consensus/finality.h"

#include <algorithm>
#include <array>

namespace arbiter::consensus {
namespace {

constexpr std::array<std::string_view, 5> kNames = {"PENDING", "SOFT", "QUORUM", "HARD",
                                                    "ABSOLUTE"};

}  // namespace

std::string_view name_of(Finality level) {
  return kNames.at(static_cast<size_t>(level) - 1);
}

std::optional<Finality> parse_finality(std::string_view name) {
  const auto same_letter = [](char given, char upper) { return (given & ~0x20) == upper; };
  for (size_t i = 0; i < kNames.size(); ++i) {
    if (std::equal(name.begin(), name.end(), kNames[i].begin(), kNames[i].end(), same_letter)) {
      return static_cast<Finality>(i + 1);
    }
  }
  return std::nullopt;
}

Finality finality_of(RoundStamp round, RoundStamp latest, int64_t dispute_window_ms) {
  if (latest.round_id <= round.round_id) return Finality::kQuorum;
  return latest.time_ms - round.time_ms >= dispute_window_ms ? Finality::kAbsolute
                                                             : Finality::kHard;
}

}  // namespace arbiter::consensus
