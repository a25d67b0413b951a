#include "engine/ledger/history_parity.h"

namespace arbiter::ledger {

Status HistoryParity::add(const CertifiedBatch& round) {
  const auto judge = [&](uint64_t index, const Request& request, const kappa::Ruleset& active,
                         const kappa::Context& context, const state::View& state) {
    if (index < range_.from || index >= range_.to) return;
    if (context.now_ms < range_.since_ms || context.now_ms >= range_.until_ms) return;
    // It was denied for its pin, so no rule ever saw it.
    if (request.rule_version && *request.rule_version != active.version()) return;
    state::Overlay scratch(state);
    parity_.judge(index, request, {before_ ? *before_ : active, context}, {*after_, context},
                  scratch);
  };
  ARBITER_TRY(auditor_.add(round, judge));
  return {};
}

bool HistoryParity::is_past_range() const {
  return auditor_.head().ledger_size >= range_.to || auditor_.head().time_ms >= range_.until_ms;
}

}  // namespace arbiter::ledger
