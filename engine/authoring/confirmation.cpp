#include "engine/authoring/confirmation.h"

#include <array>

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/state/memory_state.h"

namespace arbiter::authoring {
namespace {

bool is_acceptable(const symbolic::Scenario& scenario, const symbolic::RequestLimits& limits) {
  const std::string event = codec::to_json(scenario.event);
  return std::ssize(scenario.caller) <= limits.name_bytes &&
         std::ssize(scenario.tool) <= limits.name_bytes &&
         std::ssize(event) <= limits.request_bytes && codec::is_nfc(scenario.caller) &&
         codec::is_nfc(scenario.tool) && codec::is_nfc(event) &&
         codec::parse_json(event, limits.event_nesting);
}

}  // namespace

std::string_view name_of(Change change) {
  static constexpr std::array<std::string_view, 5> kNames = {"admits", "denies", "effects",
                                                             "reason", "message"};
  return kNames.at(static_cast<size_t>(change));
}

std::optional<Change> change_between(const kappa::Decision& before, const kappa::Decision& after) {
  if (before.admitted() != after.admitted()) {
    return after.admitted() ? Change::kAdmits : Change::kDenies;
  }
  if (before.effects != after.effects) return Change::kEffects;
  if (before.reason != after.reason) return Change::kReason;
  if (before.reason == kappa::Reason::kRuleRejected && before.detail != after.detail) {
    return Change::kMessage;
  }
  return std::nullopt;
}

std::optional<Difference> confirm(const kappa::Ruleset& before, const kappa::Ruleset& after,
                                  symbolic::Scenario scenario,
                                  const symbolic::RequestLimits& limits) {
  if (!is_acceptable(scenario, limits)) return std::nullopt;
  const kappa::DecayRates decay;
  const kappa::Context context{scenario.mode, scenario.now_ms, scenario.epoch, decay};
  state::MemoryState state;
  kappa::PremiseWriter writer;
  std::vector<kappa::Premise> needed;
  for (kappa::Premise& premise : scenario.state) {
    state::Overlay written(state);
    if (!writer.write(premise, context, written)) return std::nullopt;
    bool changes = false;
    for (const auto& [key, value] : written.diff()) changes = changes || state.get(key) != value;
    state.apply(written.take_diff());
    if (changes) needed.push_back(std::move(premise));
  }
  scenario.state = std::move(needed);

  const auto decide = [&](const kappa::Ruleset& rules) {
    state::Overlay scratch(state);
    return rules.decide({scenario.caller, scenario.tool, scenario.event}, context, scratch);
  };
  Difference found{.before = decide(before), .after = decide(after)};
  const std::optional<Change> change = change_between(found.before, found.after);
  if (!change) return std::nullopt;
  found.change = *change;
  found.scenario = std::move(scenario);
  return found;
}

}  // namespace arbiter::authoring
