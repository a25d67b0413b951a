#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace arbiter::simulation {

/// What runs count, so that a fault that is never injected, or a check with no cases, shows.
inline constexpr auto kOccurrences = std::to_array<std::string_view>({
    "network of 1",
    "network of 2",
    "network of 4",
    "network of 7",
    "embedded log",
    "signed callers",
    "observer",
    "message lost",
    "message repeated",
    "message overtaken",
    "one-way partition",
    "two-way partition",
    "clock stepped",
    "append lost",
    "append doubled",
    "junk in the log",
    "log outage",
    "log trimmed past a reader",
    "log wiped",
    "log founded again",
    "useless log replaced",
    "log showed different records",
    "kill",
    "pause",
    "clean stop",
    "crash before a write",
    "crash after a write",
    "crash at the mark",
    "unsynced write lost",
    "folder wiped",
    "backup restored",
    "joined by snapshot",
    "liar equivocated",
    "liar voted for another's branch",
    "liar withheld a vote",
    "liar sent wrong rounds",
    "liar sent a wrong heartbeat",
    "liar sent garbage",
    "liar proposed a bad batch",
    "round audited",
    "honest vote",
    "honest votes split",
    "rounds fetched from a peer",
    "arbiter abstained",
    "divergence explained",
    "diverged node cured",
    "arbiters changed",
    "rules changed",
    "rules changed at a named round",
    "engine changed",
    "outdated node upgraded",
    "proposal failed",
    "proposal rejected",
    "proposal withdrawn",
    "proposal expired",
    "proposal stale",
    "evidence recorded",
    "answer PENDING",
    "answer SOFT",
    "answer QUORUM",
    "answer HARD",
    "answer ABSOLUTE",
    "answer repeated",
    "answer: not recorded",
    "receipt verified",
    "state proof verified",
    "finality asked again",
    "finality asked again after a restart",
    "round time checked for lag",
    "end: progress",
    "end: progress after a split",
    "end: progress while liars lie",
    "end: split for good",
    "end: last certificates lost",
});

/// The last of them is too rare to be demanded of a few hundred seeds.
inline constexpr size_t kDemandedOccurrences = kOccurrences.size() - 1;

using Counts = std::array<uint64_t, kOccurrences.size()>;

/// A name that is not in the table does not compile.
struct Occurrence {
  consteval Occurrence(const char* name) {
    while (kOccurrences.at(index) != name) ++index;
  }

  size_t index = 0;
};

}  // namespace arbiter::simulation
