#include "engine/ledger/fork_opening.h"

#include "engine/ledger/versions.h"
#include "engine/state/key_spaces.h"

namespace arbiter::ledger {
namespace {

/// An old key could otherwise sign two votes, and have them held against whoever has its name now.
void forget_arbiters(const state::View& parent, state::Overlay& state) {
  for (const std::string_view record : {"approval", "evidence", "member", "proposer"}) {
    const std::string first = state::network_key(record);
    std::string end = first;
    ++end.back();
    for (const state::Item& item : parent.scan(first, end, SIZE_MAX)) state.erase(item.first);
  }
}

}  // namespace

Result<Genesis> with_changes(Genesis parent, const codec::Map& changes) {
  parent.state = {};
  parent.contracts = {};
  parent.fork = nullptr;
  codec::Map fields = parent.own_fields();
  for (const auto& [name, value] : changes) {
    if (name == "fork" || name == "ancestors") return invalid("{}: it cannot be given", name);
    fields.set(name, value);
  }
  ARBITER_ASSIGN(Genesis genesis, read_own_fields(codec::Value(std::move(fields))));
  ARBITER_TRY(check_inherits(genesis, parent));
  return genesis;
}

Result<Network> found_fork(Fork fork, const state::View& state, const codec::Map& changes) {
  const Terms terms = read_active_version(state).terms;
  Genesis inherited = *fork.parent;
  inherited.rules = read_text(state, terms.rules);
  inherited.corpus = read_text(state, terms.corpus);
  inherited.mode = terms.mode;
  inherited.engine_version = terms.engine_version;
  ARBITER_ASSIGN(Genesis genesis, with_changes(std::move(inherited), changes));
  for (const Arbiter& arbiter : genesis.arbiters) {
    if (!actor_of_member(state, arbiter.public_key)) continue;
    return invalid("the key {} is or was an arbiter's in the parent, and a key serves one network",
                   arbiter.public_key.hex());
  }

  ARBITER_ASSIGN(const Network alone, Network::found(genesis));
  fork.rule_version = alone.ruleset->version();
  genesis.fork = std::make_shared<const Fork>(std::move(fork));
  // So that it passes every check that its readers will make.
  ARBITER_ASSIGN(genesis, read_genesis(genesis.to_value()));
  return Network::found(std::move(genesis));
}

Result<state::Diff> open_fork(const Network& fork, const Header& parent, const state::View& state) {
  const Header& shared = fork.genesis.fork->round.header;
  if (parent != shared) {
    return invalid("round {} is not the one that the fork {} leaves from", parent.round_id,
                   fork.fork_id.hex());
  }
  state::Overlay opening(state);
  forget_arbiters(state, opening);
  write_roster({0, fork.genesis.arbiters}, opening);
  write_founding_version(fork, parent.round_id + 1, opening);
  return opening.take_diff();
}

Status check_opening(const Header& opening, const CertifiedBatch& claimed) {
  if (claimed.round.header != opening) {
    return invalid("round {} opens a fork, whose genesis gives it another {}", opening.round_id,
                   first_differing_field(opening, claimed.round.header));
  }
  if (claimed.batch.empty() && claimed.round.votes.empty()) return {};
  return invalid("round {} opens a fork, and can have no batch or votes", opening.round_id);
}

}  // namespace arbiter::ledger
