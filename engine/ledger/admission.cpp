#include "engine/ledger/admission.h"

#include "engine/contracts/runtime.h"
#include "engine/ledger/draw.h"
#include "engine/ledger/entry.h"
#include "engine/ledger/fold_requests.h"
#include "engine/ledger/versions.h"

namespace arbiter::ledger {
namespace {

/// Carries out what κ has admitted, if its tool is one of the ledger's own.
Status apply_operation(const Request& request, uint64_t index, int64_t now_ms,
                       state::Overlay& state, contracts::Runtime& runtime,
                       kappa::Decision& outcome) {
  if (is_fold_request(request.tool)) {
    ARBITER_ASSIGN(codec::List effect, apply_fold_request(request.inputs(), index, now_ms, state));
    add_effect(outcome, std::move(effect));
  } else if (const auto kind = contracts::operation_kind(request.tool)) {
    ARBITER_ASSIGN(contracts::Operation operation, contracts::read_operation(*kind, request.event));
    outcome.report = runtime.carry_out(std::move(operation), request.caller, index).encode();
  }
  return {};
}

}  // namespace

Status check_operation(const Request& request) {
  ARBITER_TRY(check_fold_request(request));
  return contracts::check_request(request.tool, request.event);
}

kappa::Decision decide_request(const kappa::Ruleset& rules, const Request& request, uint64_t index,
                               const kappa::Context& context, state::Overlay& state,
                               contracts::Runtime& runtime, kappa::Explanation* explanation) {
  const kappa::Inputs inputs = request.inputs();
  const state::Overlay::Checkpoint before = state.checkpoint();
  kappa::Decision outcome = explanation != nullptr
                                ? rules.explain(inputs, context, state, *explanation)
                                : rules.decide(inputs, context, state);
  if (!outcome.admitted()) return outcome;

  const Status applied = apply_operation(request, index, context.now_ms, state, runtime, outcome);
  if (!applied) {
    state.rollback(before);
    outcome = {kappa::Reason::kEffectInvariantViolated, outcome.rule,
               fmt::format("{}: {}", request.tool, applied.error().message)};
  }
  return outcome;
}

kappa::Decision try_request(const Network& network, const Request& request, uint64_t index,
                            int64_t now_ms, const state::View& state,
                            kappa::Explanation* explanation) {
  if (auto refusal = refuse_false_draw(network, request, state)) return *std::move(refusal);
  state::Overlay scratch(state);
  contracts::Runtime runtime(*network.environment, scratch, now_ms);
  const ActiveRules rules = *active_rules(network, state);
  return decide_request(*rules.ruleset, request, index, rules.context_at(network.genesis, now_ms),
                        scratch, runtime, explanation);
}

}  // namespace arbiter::ledger
