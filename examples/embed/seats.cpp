// Decides by κ inside another program: no daemon, ledger or receipt. Each argument is a request,
// as a JSON event such as {"seats": 2}.

#include <iostream>

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/kappa/ruleset.h"
#include "engine/state/memory_state.h"

namespace {

constexpr std::string_view kRules = R"(
rule Book {
  guard: tool == "book" and seats > 0 and state.get("taken") + seats <= 5
  effects: state.add("taken", by=seats)
}

rule NoRoom {
  guard: tool == "book"
  effects: deny "there are not that many seats"
}
)";

int fail(std::string_view message) {
  std::cerr << message << '\n';
  return 2;
}

}  // namespace

int main(int argc, char** argv) {
  using namespace arbiter;
  if (const Status usable = codec::check_unicode_version(); !usable)
    return fail(usable.error().message);
  const kappa::Ruleset::Loaded rules = kappa::Ruleset::load(kRules);
  if (!rules.ruleset) return fail(diagnostics::render(rules.diagnostics, "seats.kappa", kRules));

  const kappa::DecayRates decay;
  // The engine has no clock: rules with windows need the time from you.
  const kappa::Context context{.mode = "normal", .now_ms = 0, .epoch = 0, .decay = decay};
  state::MemoryState stored;
  for (int i = 1; i < argc; ++i) {
    const auto event = codec::parse_json(argv[i]);
    if (!event) return fail(event.error().located(argv[i]).message);
    if (event->map() == nullptr) return fail("an event is a JSON object");

    state::Overlay changes(stored);
    const kappa::Decision decision = rules.ruleset->decide(
        {.caller = "alice", .tool = "book", .event = *event->map()}, context, changes);
    stored.apply(changes.take_diff());
    std::cout << (decision.admitted() ? "admitted" : "denied: " + decision.detail) << '\n';
  }
}
