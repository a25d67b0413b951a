#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/crypto/identifiers.h"

namespace arbiter::kappa {

/// How much of a score is lost in an epoch without a change, in basis points.
struct DecayRates {
  std::map<std::string, int64_t, std::less<>> by_domain = {
      {"arbitration", 1000}, {"commissioning", 300}, {"execution", 500}, {"governance", 200}};
  int64_t otherwise = 100;
};

/// What the network supplies to every request of a round.
struct Context {
  std::string_view mode;
  int64_t now_ms = 0;  ///< Never negative.
  int64_t epoch = 0;   ///< Never negative.
  const DecayRates& decay;
};

/// The input `vrf` is `event.draw.vrf`, which the ledger verifies before any rule is tried.
inline constexpr std::string_view kDrawField = "draw";
inline constexpr std::string_view kVrfField = "vrf";

/// What the caller supplies. All text is NFC.
struct Inputs {
  std::string_view caller;
  std::string_view tool;
  const codec::Map& event;
  std::optional<RuleVersion> pinned_version;
};

}  // namespace arbiter::kappa
