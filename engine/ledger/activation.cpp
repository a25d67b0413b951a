#include "engine/ledger/activation.h"

#include <algorithm>

#include "engine/ledger/acts.h"
#include "engine/ledger/proposals.h"

namespace arbiter::ledger {
namespace {

bool has_come(const OpenProposal& open, uint64_t round_id, int64_t epoch) {
  const Activation& activation = open.activation;
  if (activation.kind == Activation::Kind::kOnApproval) return open.is_scheduled;
  return activation.at <=
         (activation.kind == Activation::Kind::kRound ? round_id : static_cast<uint64_t>(epoch));
}

/// Gives the announcement; or nothing, if the quorum was wrong about the rules.
Result<std::optional<Request>> activate(const Network& network, ProposalRecord record,
                                        uint64_t round_id, int64_t time_ms, state::Overlay& state) {
  const Terms& terms = record.proposal.terms;
  ARBITER_TRY(check_engine(network, terms.engine_version));
  const auto rules = load_rules(network, terms, state);
  const Finding* report = record.leading_report();
  if (!rules || report == nullptr || (*rules)->version() != report->rule_version) {
    close_proposal(record, ProposalStatus::kFailed,
                   "its rules do not load as its arbiters reported", round_id, state);
    return std::optional<Request>();
  }
  // The version takes over the proposal's hold on the texts.
  const Version version{read_active_version(state).number + 1,
                        terms,
                        report->rule_version,
                        round_id,
                        time_ms,
                        record.id};
  write_version(version, state);
  record.status = ProposalStatus::kActivated;
  record.closed_round = round_id;
  write_proposal(record, state);
  for (ProposalRecord& other : read_open_proposals(state)) {
    close_proposal(other, ProposalStatus::kStale,
                   fmt::format("proposal {} replaced version {} first, in round {}", record.id,
                               other.proposal.base, round_id),
                   round_id, state);
  }
  return std::optional(Request{.tool = std::string(kActivationTool),
                               .event = {{"proposal", record.id},
                                         {"version", version.number},
                                         {"rule_version_hash", version.rule_version.hex()},
                                         {"mode", terms.mode},
                                         {"engine_version", terms.engine_version}}});
}

}  // namespace

Result<RoundOpening> open_round(const Network& network, uint64_t round_id, int64_t time_ms,
                                state::Overlay& state) {
  // One read, with nothing to decode, for a network that has never had a proposal.
  if (read_proposal_counts(state).proposals == 0) {
    ARBITER_TRY(check_engine(network, network.genesis.engine_version));
    return RoundOpening{{network.ruleset, network.genesis.mode}};
  }
  RoundOpening opening;
  for (const OpenProposal& open : read_agenda(state)) {
    if (!has_come(open, round_id, network.genesis.context_at(time_ms).epoch)) continue;
    ProposalRecord record = read_listed_proposal(state, open.id);
    if (!open.is_scheduled) {
      close_proposal(
          record, ProposalStatus::kExpired,
          fmt::format("it was to activate {}, and had no quorum by then", open.activation.text()),
          round_id, state);
      continue;
    }
    ARBITER_ASSIGN(opening.announcement,
                   activate(network, std::move(record), round_id, time_ms, state));
    if (opening.announcement) break;
  }
  ARBITER_ASSIGN(opening.rules, active_rules(network, state));
  return opening;
}

std::optional<int64_t> activation_due_ms(const Genesis& genesis, const state::View& state) {
  std::optional<int64_t> due_ms;
  for (const OpenProposal& open : read_agenda(state)) {
    if (!open.is_scheduled) continue;
    if (open.activation.kind != Activation::Kind::kEpoch) return 0;
    if (open.activation.at > static_cast<uint64_t>(kMaxTimeMs / genesis.epoch_ms)) continue;
    const int64_t start_ms =
        genesis.time_ms + static_cast<int64_t>(open.activation.at) * genesis.epoch_ms;
    due_ms = std::min(due_ms.value_or(start_ms), start_ms);
  }
  return due_ms;
}

}  // namespace arbiter::ledger
