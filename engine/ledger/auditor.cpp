#include "engine/ledger/auditor.h"

#include "engine/ledger/fork_opening.h"

namespace arbiter::ledger {

Auditor::Auditor(const Network& network)
    : network_(network), succession_(network.at_round(0).ids(), network.at_round(0).arbiters) {
  const Network& first = network.at_round(0);
  const state::Diff opening = first.opening_state();
  state_.apply(opening);
  tree_.apply(opening);
  last_ = Round::open(first, tree_.root());
}

Status Auditor::begin_fork(const Network& fork, const CertifiedBatch& claimed) {
  ARBITER_ASSIGN(const state::Diff opening, open_fork(fork, head(), state_));
  state_.apply(opening);
  tree_.apply(opening);
  last_ = Round::open(fork, last_->head(), tree_.root());
  succession_ = Succession(fork.ids(), fork.arbiters);
  return check_opening(head(), claimed);
}

Result<std::vector<Entry>> Auditor::add(const CertifiedBatch& next, const Onlooker& onlooker) {
  const Header& claimed = next.round.header;
  const uint64_t round_id = head().round_id + 1;
  if (claimed.round_id != round_id) {
    return invalid("expected round {}, but found round {}", round_id, claimed.round_id);
  }
  const Network& network = network_.at_round(round_id);
  if (round_id == network.genesis.opening_round_id()) {
    ARBITER_TRY(begin_fork(network, next));
    return std::vector<Entry>();
  }
  ARBITER_TRY(succession_.check(next.round));
  const LogRecord record = next.record();
  if (LogCursor::of(record) != claimed.input) {
    return invalid("round {}: its batch is not the one that was signed", round_id);
  }
  Result<Execution> execution =
      execute(network, head(), state_, record, Signatures::kCheck, onlooker);
  if (!execution && execution.error().code == ErrorCode::kUnavailable)
    return invalid("round {}: {}", round_id, execution.error().message);
  if (!execution)
    return invalid("round {}: its batch is junk: {}", round_id, execution.error().message);

  state_.apply(execution->diff);
  tree_.apply(execution->diff);
  last_ = Round::seal(network, last_->head(), *execution, tree_.root());
  if (head() != claimed) {
    return invalid("round {}, run again, gives another {} than was signed", round_id,
                   first_differing_field(head(), claimed));
  }
  if (execution->next_arbiters) {
    ++handovers_;
    const auto keys = execution->next_arbiters->keys();
    ARBITER_TRY(succession_.add({next.round, {keys.begin(), keys.end()}}));
  }
  return std::move(execution->entries);
}

}  // namespace arbiter::ledger
