#include "cli/cases/writer.h"

#include "engine/codec/json.h"

namespace arbiter::cli::cases {

codec::List rules_effects(const Outcome& outcome) {
  codec::List effects = outcome.effects;
  std::erase_if(effects, [](const codec::Value& effect) {
    return kappa::find_signature(*effect.list()->front().text()) == nullptr;
  });
  return effects;
}

std::string written_outcome(const Outcome& outcome, bool with_detail) {
  std::string text = outcome.admitted ? "admitted" : "denied";
  if (!outcome.rule.empty()) text += " by " + outcome.rule;
  if (!outcome.admitted) text += " (" + outcome.reason + ")";
  if ((with_detail && !outcome.detail.empty()) ||
      outcome.reason == name_of(kappa::Reason::kRuleRejected)) {
    text += " " + codec::to_json(outcome.detail);
  }
  return text;
}

std::string written_effects(const Outcome& outcome) {
  const codec::List effects = rules_effects(outcome);
  std::string text = effects.empty() ? "effects none" : "effects";
  for (const codec::Value& effect : effects) {
    const codec::List& parts = *effect.list();
    text += " " + kappa::print_call(*kappa::find_signature(*parts.front().text()),
                                    {parts.begin() + 1, parts.end()});
  }
  return text;
}

std::vector<std::string> written_steps(const symbolic::Scenario& scenario) {
  std::vector<std::string> steps;
  if (scenario.epoch != scenario.now_ms / symbolic::kUsualEpochMs) {
    const codec::Map genesis{{"time_ms", scenario.now_ms - scenario.epoch}, {"epoch_ms", 1}};
    steps.push_back("genesis " + codec::to_json(genesis));
  }
  if (scenario.mode != "normal") steps.push_back("mode " + scenario.mode);
  if (scenario.now_ms != 0) steps.push_back(fmt::format("at {}", scenario.now_ms));
  for (const kappa::Premise& premise : scenario.state) steps.push_back("given " + print(premise));
  const ledger::Request request{
      .caller = scenario.caller, .tool = scenario.tool, .event = scenario.event};
  steps.push_back("request " + codec::to_json(ledger::to_map(request)));
  return steps;
}

}  // namespace arbiter::cli::cases
