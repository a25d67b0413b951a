#include "engine/ledger/auditor.h"

namespace arbiter::ledger {

Auditor::Auditor(const Network& network)
    : network_(network), succession_(network.fork_id, network.arbiters) {
  const state::Diff opening = network.opening_state();
  state_.apply(opening);
  tree_.apply(opening);
  last_ = Round::open(network, tree_.root());
}

Result<std::vector<Entry>> Auditor::add(const CertifiedBatch& next) {
  const Header& claimed = next.round.header;
  const uint64_t round_id = head().round_id + 1;
  if (claimed.round_id != round_id) {
    return invalid("expected round {}, but found round {}", round_id, claimed.round_id);
  }
  ARBITER_TRY(succession_.check(next.round));
  const LogRecord record = next.record();
  if (LogCursor::of(record) != claimed.input) {
    return invalid("round {}: its batch is not the one that was signed", round_id);
  }
  Result<Execution> execution = execute(network_, head(), state_, record, Signatures::kCheck);
  if (!execution)
    return invalid("round {}: its batch is junk: {}", round_id, execution.error().message);

  state_.apply(execution->diff);
  tree_.apply(execution->diff);
  last_ = Round::seal(network_, last_->head(), *execution, tree_.root());
  if (head() != claimed) {
    return invalid("round {}, run again, gives another {} than was signed", round_id,
                   first_differing_field(head(), claimed));
  }
  if (execution->next_arbiters) {
    const auto keys = execution->next_arbiters->keys();
    ARBITER_TRY(succession_.add({next.round, {keys.begin(), keys.end()}}));
  }
  return std::move(execution->entries);
}

}  // namespace arbiter::ledger
