#pragma once

#include "engine/codec/json.h"
#include "engine/kappa/ruleset.h"
#include "engine/state/memory_state.h"
#include "engine/symbolic/world.h"
#include "tests/engine/kappa/generator.h"

namespace arbiter::authoring {

inline constexpr symbolic::RequestLimits kLimits{65536, 256, 253'402'300'799'999, 32};

inline symbolic::Scenario random_scenario(kappa::Generator& generator) {
  using kappa::Callee;
  symbolic::Scenario scenario{"alice", generator.word(),
                              *codec::parse_json(generator.event())->map()};
  scenario.mode = generator.below(2) == 0 ? "normal" : "admin";
  scenario.now_ms = scenario.epoch = static_cast<int64_t>(generator.below(3));
  scenario.state = {{Callee::kStakeAvailable, {"alice"}, generator.below(3)},
                    {Callee::kGet, {generator.word()}, generator.below(3)},
                    {Callee::kCount, {generator.below(2), 1}, generator.below(3)},
                    {Callee::kLabel, {1}, generator.word()}};
  return scenario;
}

inline kappa::Decision decide(const kappa::Ruleset& rules, const symbolic::Scenario& scenario) {
  const kappa::DecayRates decay;
  const kappa::Context context{scenario.mode, scenario.now_ms, scenario.epoch, decay};
  const state::MemoryState empty;
  state::Overlay state(empty);
  kappa::PremiseWriter writer;
  for (const kappa::Premise& premise : scenario.state) {
    ARBITER_INVARIANT(writer.write(premise, context, state));
  }
  return rules.decide({scenario.caller, scenario.tool, scenario.event}, context, state);
}

}  // namespace arbiter::authoring
