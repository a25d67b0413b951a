#pragma once

#include <string>
#include <string_view>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "engine/codec/json.h"
#include "engine/kappa/ruleset.h"
#include "engine/state/memory_state.h"
#include "tests/support/test_data.h"

namespace arbiter::kappa {

using ::testing::HasSubstr;

/// The diagnostics of a load, rendered; empty when there are none.
std::string complaints(std::string_view source);
/// Their codes, with `error` or `warning` for those that have none, joined by spaces.
std::string codes(std::string_view source);

/// `rule R { guard: ... effects: ... }`.
std::string one_rule(std::string_view guard, std::string_view effects = "admit");

/// Rules and a state in memory. A source or opening state that does not load throws.
struct Sandbox {
  explicit Sandbox(std::string_view source = "", std::string_view opening = "{}");

  void load(std::string_view source);
  Decision decide(std::string_view event = "{}", std::string_view tool = "",
                  std::string_view caller = "alice");
  /// The rule's name when it admits, and otherwise the reason.
  std::string outcome(std::string_view event = "{}", std::string_view tool = "",
                      std::string_view caller = "alice");
  /// Replaces the rules with one that has these effects, and gives the reason's name.
  std::string apply(std::string_view effects);
  /// The value as JSON, or the reason's name, or the load error.
  std::string query(std::string_view expression) const;

  std::shared_ptr<const Ruleset> rules;
  DecayRates decay;
  Context context{.mode = "normal", .decay = decay};
  state::MemoryState empty;
  state::Overlay state{empty};
};

/// A decision's effects as JSON.
std::string effects_of(const Decision& decision);

}  // namespace arbiter::kappa
