#include "engine/ledger/admission.h"

#include "engine/ledger/entry.h"
#include "engine/ledger/fold_requests.h"

namespace arbiter::ledger {

kappa::Decision decide_request(const kappa::Ruleset& rules, const Request& request, uint64_t index,
                               const kappa::Context& context, state::Overlay& state,
                               kappa::Explanation* explanation) {
  const kappa::Inputs inputs = request.inputs();
  const state::Overlay::Checkpoint before = state.checkpoint();
  kappa::Decision outcome = explanation != nullptr
                                ? rules.explain(inputs, context, state, *explanation)
                                : rules.decide(inputs, context, state);
  if (!outcome.admitted() || !is_fold_request(request.tool)) return outcome;

  if (Result<codec::List> effect = apply_fold_request(inputs, index, context.now_ms, state)) {
    add_effect(outcome, *std::move(effect));
  } else {
    state.rollback(before);
    outcome = {kappa::Reason::kEffectInvariantViolated, outcome.rule,
               fmt::format("{}: {}", request.tool, effect.error().message)};
  }
  return outcome;
}

}  // namespace arbiter::ledger
