// κ: a rules file, or the expression of a query.

#include <random>

#include "cli/commands/request_limits.h"
#include "engine/authoring/cost.h"
#include "engine/authoring/fields.h"
#include "engine/authoring/formatter.h"
#include "engine/authoring/syntax_tree.h"
#include "engine/codec/cbor.h"
#include "engine/codec/text.h"
#include "engine/kappa/exit.h"
#include "engine/kappa/query.h"
#include "engine/state/memory_state.h"
#include "tests/fuzz/seeds.h"

namespace arbiter::fuzz {
namespace {

constexpr int kRequestsPerRuleset = 8;
const kappa::DecayRates kDecay;

/// Makes requests of the source's own strings and fields, so that its guards often hold.
class RequestMaker {
 public:
  explicit RequestMaker(const kappa::Ruleset& rules) : fields_(rules.fields_read()) {
    for (const std::string& text : pieces_of({rules.source()}, " \"", "\""))
      texts_.push_back(codec::to_nfc(text));
    for (const std::string& tool : pieces_of({rules.source()}, "tool == \"", "\""))
      tools_.push_back(codec::to_nfc(tool));
  }

  std::string_view text() { return texts_[random_() % texts_.size()]; }
  std::string_view tool() { return tools_[random_() % tools_.size()]; }

  codec::Map event() {
    codec::Map event;
    for (const std::vector<std::string>& path : fields_) {
      if (path.empty()) continue;
      codec::Value held = value();
      for (size_t i = path.size() - 1; i > 0; --i) held = codec::Map{{path[i], std::move(held)}};
      event.set(path[0], std::move(held));
    }
    return event;
  }

 private:
  codec::Value value() {
    const codec::Value choices[] = {1,
                                    7,
                                    100,
                                    0,
                                    -1,
                                    INT64_MAX,
                                    INT64_MIN,
                                    text(),
                                    text(),
                                    true,
                                    codec::Decimal{"2.5"},
                                    codec::List{1, text()}};
    return choices[random_() % (random_() % 2 == 0 ? 3 : std::size(choices))];
  }

  std::vector<std::vector<std::string>> fields_;
  Inputs texts_ = {"alice"};
  Inputs tools_ = {std::string(kappa::kExitTool)};
  std::minstd_rand random_;
};

void decide_requests(const kappa::Ruleset& rules, bool is_within_budget) {
  RequestMaker maker(rules);
  state::MemoryState stored;
  for (int64_t i = 0; i < kRequestsPerRuleset; ++i) {
    const codec::Map event = maker.event();
    const kappa::Inputs inputs{i % 4 == 3 ? maker.text() : "alice", maker.tool(), event};
    const kappa::Context context{"normal", i * i * 1000, i / 2, kDecay};
    state::Overlay changes(stored);
    state::Overlay traced_changes(stored);
    kappa::Explanation explanation;
    const kappa::Decision decision = rules.decide(inputs, context, changes);
    ARBITER_INVARIANT(decision == rules.explain(inputs, context, traced_changes, explanation));
    ARBITER_INVARIANT(changes.diff() == traced_changes.diff());
    ARBITER_INVARIANT(decision.admitted() || changes.diff().empty());
    ARBITER_INVARIANT(!is_within_budget || !name_of(decision.reason).starts_with("budget:"));
    ARBITER_INVARIANT(!codec::find_invalid_utf8(decision.detail));
    codec::CborReader effects(decision.effects);
    effects.value();
    ARBITER_INVARIANT(decision.effects.empty() || effects.finish());
    stored.apply(changes.take_diff());
  }
}

bool try_as_rules(std::string_view source) {
  const auto [rules, faults] = kappa::Ruleset::load(source);
  check_diagnostics(faults, source, rules != nullptr);
  const auto tidy = authoring::format_rules(source);
  if (tidy && *tidy != source) ARBITER_INVARIANT(*authoring::format_rules(*tidy) == *tidy);
  if (!rules) return false;

  if (*tidy != source) {
    const auto reloaded = kappa::Ruleset::load(*tidy).ruleset;
    ARBITER_INVARIANT(reloaded && reloaded->version() == rules->version());
  }
  const kappa::Module module = authoring::syntax_tree_of(*rules);
  check_diagnostics(authoring::survey_fields(module, source).warnings, source, true);
  decide_requests(*rules,
                  warnings_of(authoring::worst_case_costs(module, cli::kRequestLimits)).empty());
  return true;
}

bool run_kappa(std::string_view source) {
  if (source.find("guard") != std::string_view::npos) return try_as_rules(source);
  const auto answer =
      kappa::evaluate_query(source, {"normal", 1000, 1, kDecay}, state::MemoryState());
  if (!answer) return try_as_rules(source);
  ARBITER_INVARIANT(answer->value.is_null() == (answer->reason != kappa::Reason::kNone));
  return true;
}

Inputs kappa_seeds() {
  const Inputs tests = files_in({"tests/engine/kappa", "tests/engine/authoring"}, ".cpp");
  Inputs seeds =
      joined({files_in({"examples", "tests/engine/authoring"}, ".kappa"), blocks_in_docs("kappa")});
  // The tests spell out whole rules, expressions and effects.
  for (const std::string& text :
       joined({pieces_of(tests, "R\"(", ")\""), pieces_of(tests, "(\"", "\"")})) {
    const std::string as_guard = "rule R { guard: " + text + " effects: admit }";
    const std::string as_effects = "rule R { guard: true effects: " + text + " }";
    if (text.find('(') != std::string::npos || text.find('{') != std::string::npos)
      seeds.push_back(text);
    for (const std::string& rule : {as_guard, as_effects}) {
      if (text.find(' ') != std::string::npos && kappa::Ruleset::load(rule).ruleset)
        seeds.push_back(rule);
    }
  }
  return seeds;
}

const Registration kKappa({"kappa", run_kappa, kappa_seeds, Form::kText});

}  // namespace
}  // namespace arbiter::fuzz
