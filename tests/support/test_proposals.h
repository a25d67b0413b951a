#pragma once

#include "engine/ledger/examination.h"
#include "engine/ledger/proposal_acts.h"
#include "tests/support/test_network.h"

/// Changes of the rules, for the tests of the ledger and all above it.
namespace arbiter::testing {

/// `kCounterRules`, and a ban.
inline const std::string kStricterRules =
    std::string(kCounterRules) +
    R"(forbid Large { guard: tool == "add" and n > 10 effects: deny "too large" })";

/// Arbiter 0's, to replace the active version's rules.
inline ledger::Proposal proposal_of(const state::View& state, std::string_view rules,
                                    std::string scope = "", ledger::Activation activation = {}) {
  const ledger::Version active = ledger::read_active_version(state);
  ledger::Terms terms = active.terms;
  terms.rules = ledger::TextId::of(rules);
  return {test_key(0).public_key(), 0, active.number, terms, std::move(scope), activation};
}

/// All the acts by which a lone arbiter, on a program like `network`'s, schedules new rules.
inline std::vector<ledger::Request> acts_to_schedule(const ledger::Network& network,
                                                     const state::View& state,
                                                     const ledger::Proposal& proposal,
                                                     const std::string& rules) {
  const crypto::SigningKey key = test_key(0);
  const ledger::Terms active = ledger::read_active_version(state).terms;
  const ledger::Finding finding = *examine(
      network,
      {proposal, active, read_text(state, active.rules), read_text(state, active.corpus), rules});
  std::vector<ledger::Request> acts = ledger::text_part_requests(rules);
  acts.insert(acts.begin(), proposal_request(key, network.network_id, proposal));
  acts.push_back(parity_request(key, network.network_id, proposal.digest(), finding));
  acts.push_back(
      motion_request(key, network.network_id, proposal.digest(), ledger::Motion::kApprove));
  return acts;
}

}  // namespace arbiter::testing
