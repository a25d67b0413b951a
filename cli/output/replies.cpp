#include "cli/output/replies.h"

#include "engine/ledger/entry.h"

namespace arbiter::cli {

Outcome outcome_of(const kappa::Decision& decision) {
  codec::Value effects = ledger::effects_of(decision);
  Outcome outcome{decision.admitted(), decision.rule, std::string(kappa::name_of(decision.reason)),
                  decision.detail, std::move(*effects.list())};
  if (!decision.report.empty()) outcome.report = *contracts::Report::decode(decision.report);
  return outcome;
}

QueryAnswer answer_of(const kappa::QueryResult& result) {
  return {result.value, std::string(kappa::name_of(result.reason)), result.detail};
}

}  // namespace arbiter::cli
