#include "tests/engine/kappa/sandbox.h"

#include <stdexcept>

#include "engine/codec/cbor.h"
#include "engine/kappa/opening_state.h"
#include "engine/kappa/query.h"

namespace arbiter::kappa {

std::string complaints(std::string_view source) {
  return diagnostics::render(Ruleset::load(source).diagnostics, "t.kappa", source);
}

std::string codes(std::string_view source) {
  const Ruleset::Loaded loaded = Ruleset::load(source);
  EXPECT_EQ(loaded.ruleset == nullptr, diagnostics::has_errors(loaded.diagnostics));
  std::string found;
  for (const diagnostics::Diagnostic& one : loaded.diagnostics) {
    EXPECT_NE(one.help, "") << one.message;
    const bool is_error = one.severity == diagnostics::Severity::kError;
    found += found.empty() ? "" : " ";
    found += !one.code.empty() ? one.code : is_error ? "error" : "warning";
  }
  return found;
}

std::string one_rule(std::string_view guard, std::string_view effects) {
  return fmt::format("rule R {{ guard: {} effects: {} }}", guard, effects);
}

Sandbox::Sandbox(std::string_view source, std::string_view opening) {
  load(source);
  const Status written = write_opening_state(testing::json(opening), context, state);
  if (!written) throw std::invalid_argument(written.error().message);
}

void Sandbox::load(std::string_view source) {
  rules = Ruleset::load(source).ruleset;
  if (!rules) throw std::invalid_argument(complaints(source));
}

Decision Sandbox::decide(std::string_view event, std::string_view tool, std::string_view caller) {
  return rules->decide({caller, tool, *testing::json(event).map()}, context, state);
}

std::string Sandbox::outcome(std::string_view event, std::string_view tool,
                             std::string_view caller) {
  const Decision decision = decide(event, tool, caller);
  return decision.admitted() ? decision.rule : std::string(name_of(decision.reason));
}

std::string Sandbox::apply(std::string_view effects) {
  load(one_rule("true", effects));
  return std::string(name_of(decide().reason));
}

std::string Sandbox::query(std::string_view expression) const {
  const auto result = evaluate_query(expression, context, state);
  if (!result) return result.error().message;
  if (result->reason != Reason::kNone) return std::string(name_of(result->reason));
  return codec::to_json(result->value);
}

std::string effects_of(const Decision& decision) {
  return decision.effects.empty() ? ""
                                  : codec::to_json(codec::CborReader(decision.effects).value());
}

}  // namespace arbiter::kappa
