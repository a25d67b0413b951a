#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace arbiter::consensus {

/// How settled a round is. It never goes back. The numbers are part of the entry format.
enum class Finality : uint8_t {
  kPending = 1,   ///< Ordered.
  kSoft = 2,      ///< This arbiter has voted.
  kQuorum = 3,    ///< Certified.
  kHard = 4,      ///< A later round is certified too.
  kAbsolute = 5,  ///< A certified round lies past the dispute window.
};

/// `PENDING`, `SOFT`, `QUORUM`, `HARD` or `ABSOLUTE`.
std::string_view name_of(Finality level);
/// Takes upper or lower case.
std::optional<Finality> parse_finality(std::string_view name);

struct RoundStamp {
  uint64_t round_id = 0;
  int64_t time_ms = 0;
};

/// The level of a certified `round`, given that `latest` is certified too.
Finality finality_of(RoundStamp round, RoundStamp latest, int64_t dispute_window_ms);

}  // namespace arbiter::consensus
