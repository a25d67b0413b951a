#include "daemon/rpc/governance_reads.h"

#include <algorithm>

#include "daemon/rpc/messages.h"
#include "engine/codec/json.h"
#include "engine/ledger/proposals.h"

namespace arbiter::daemon {
namespace {

constexpr int kProposalsPerPage = 32;
constexpr int kVersionsPerPage = 1000;

void set_text_id(const ledger::TextId& id, v1::TextId& message) {
  message.set_root(raw(id.root));
  message.set_size_bytes(id.size_bytes);
}

void set_terms(const ledger::Terms& terms, v1::Terms& message) {
  set_text_id(terms.rules, *message.mutable_rules());
  set_text_id(terms.corpus, *message.mutable_corpus());
  message.set_mode(terms.mode);
  message.set_engine_version(terms.engine_version);
}

void set_member(const state::View& state, const crypto::PublicKey& key, v1::Member& message) {
  message.set_name(ledger::actor_of_member(state, key).value_or(""));
  message.set_public_key(raw(key));
}

void set_finding(const ledger::Finding& finding, v1::Finding& message) {
  message.set_verdict(std::string(name_of(finding.kind)));
  message.set_summary(finding.summary());
  message.set_rule_version_hash(raw(finding.rule_version));
  message.set_parity_json(codec::to_json(finding.parity.to_map()));
  message.set_canonical(encode_finding(finding));
}

void set_ballots(const state::View& state, const ledger::ProposalRecord& record,
                 v1::Proposal& message) {
  const ledger::Roster roster = ledger::read_roster(state);
  message.set_quorum(static_cast<uint32_t>(set_of(roster.arbiters).quorum()));
  std::map<crypto::PublicKey, ledger::ProposalBallot> ballots = record.ballots;
  if (record.is_open()) {
    for (const ledger::Arbiter& arbiter : roster.arbiters) ballots.try_emplace(arbiter.public_key);
  }
  for (const auto& [key, ballot] : ballots) {
    v1::Ballot& added = *message.add_ballots();
    set_member(state, key, *added.mutable_arbiter());
    if (ballot.stance != ledger::Stance::kNone)
      added.set_stance(ballot.stance == ledger::Stance::kApproved ? "approved" : "rejected");
    added.set_reason(ballot.reason);
    if (const ledger::Finding* finding = record.report_of(key)) {
      added.set_verdict(std::string(name_of(finding->kind)));
      added.set_summary(finding->summary());
    }
  }
}

Error no_such_proposal(const state::View& state, uint64_t id) {
  return error(ErrorCode::kNotFound, "there is no proposal {}: {} have been made, counted from 1",
               id, ledger::read_proposal_counts(state).proposals);
}

Result<ledger::Terms> terms_asked_for(const state::View& state, const v1::GetTextRequest& request) {
  if (request.has_proposal_id()) {
    const auto record = ledger::read_proposal(state, request.proposal_id());
    if (!record) return no_such_proposal(state, request.proposal_id());
    const ledger::Terms& terms = record->proposal.terms;
    if (missing_parts(state, request.corpus() ? terms.corpus : terms.rules) == 0) return terms;
    return error(ErrorCode::kNotFound, "proposal {} is {}, and the state {} this text", record->id,
                 name_of(record->status), record->is_open() ? "lacks parts of" : "no longer holds");
  }
  const ledger::Version active = ledger::read_active_version(state);
  if (!request.has_version()) return active.terms;
  if (const auto version = ledger::read_version(state, request.version())) return version->terms;
  return error(ErrorCode::kNotFound, "there is no version {}: the latest is {}", request.version(),
               active.number);
}

}  // namespace

Result<v1::Proposal> describe_proposal(const state::View& state, uint64_t id) {
  const std::optional<ledger::ProposalRecord> record = ledger::read_proposal(state, id);
  if (!record) return no_such_proposal(state, id);
  const ledger::Proposal& proposal = record->proposal;
  v1::Proposal message;
  message.set_proposal_id(id);
  message.set_status(std::string(name_of(record->status)));
  message.set_cause(record->cause);
  message.set_closed_round_id(record->closed_round);
  message.set_index(record->index);
  set_member(state, proposal.proposer, *message.mutable_proposer());
  message.set_time_ms(proposal.time_ms);
  message.set_base(proposal.base);
  set_terms(proposal.terms, *message.mutable_terms());
  message.set_scope(proposal.scope);
  if (proposal.activation.kind == ledger::Activation::Kind::kRound)
    message.mutable_activation()->set_round_id(proposal.activation.at);
  if (proposal.activation.kind == ledger::Activation::Kind::kEpoch)
    message.mutable_activation()->set_epoch(proposal.activation.at);
  message.set_note(proposal.note);
  message.set_digest(raw(proposal.digest()));
  set_terms(ledger::read_version(state, proposal.base)->terms, *message.mutable_base_terms());
  set_ballots(state, *record, message);
  if (const ledger::Finding* finding = record->leading_report())
    set_finding(*finding, *message.mutable_finding());
  return message;
}

v1::ListProposalsReply list_proposals(const storage::History& history,
                                      const v1::ListProposalsRequest& request) {
  const storage::History::Pinned state(history);
  const uint64_t before = request.has_before() ? request.before() : UINT64_MAX;
  std::vector<uint64_t> ids;  // The latest first, and one more than a page if there is one.
  if (request.only_open()) {
    for (const ledger::OpenProposal& open : ledger::read_agenda(state)) {
      if (open.id < before) ids.push_back(open.id);
    }
    std::reverse(ids.begin(), ids.end());
  } else {
    uint64_t end = std::min(before, ledger::read_proposal_counts(state).proposals + 1);
    while (end > 1 && ids.size() <= kProposalsPerPage) ids.push_back(--end);
  }
  v1::ListProposalsReply reply;
  reply.set_has_more(ids.size() > kProposalsPerPage);
  ids.resize(std::min<size_t>(ids.size(), kProposalsPerPage));
  for (const uint64_t id : ids) *reply.add_proposals() = *describe_proposal(state, id);
  return reply;
}

v1::ListVersionsReply list_versions(const storage::History& history,
                                    const v1::ListVersionsRequest& request) {
  const storage::History::Pinned state(history);
  uint64_t end = ledger::read_active_version(state).number + 1;
  if (request.has_before()) end = std::min(end, request.before());
  v1::ListVersionsReply reply;
  while (end > 0 && reply.versions_size() < kVersionsPerPage) {
    const ledger::Version version = *ledger::read_version(state, --end);
    v1::Version& message = *reply.add_versions();
    message.set_version(version.number);
    message.set_rule_version_hash(raw(version.rule_version));
    set_terms(version.terms, *message.mutable_terms());
    message.set_first_round_id(version.first_round);
    message.set_first_time_ms(version.first_time_ms);
    message.set_proposal_id(version.proposal_id);
  }
  reply.set_has_more(end > 0);
  return reply;
}

Result<v1::Text> find_text(const storage::History& history, const v1::GetTextRequest& request) {
  const storage::History::Pinned state(history);
  ARBITER_ASSIGN(const ledger::Terms terms, terms_asked_for(state, request));
  v1::Text message;
  message.set_text(read_text(state, request.corpus() ? terms.corpus : terms.rules));
  return message;
}

Result<std::optional<v1::Proposal>> ProposalFollower::next() {
  while (true) {
    if (!held_) {
      const storage::History::Reading reading = history_.read();
      const uint64_t revision = ledger::read_proposal_counts(reading.state).revision;
      if (std::exchange(revision_, revision) == revision) return std::optional<v1::Proposal>();
      ARBITER_ASSIGN(held_, describe_proposal(reading.state, id_));
      held_round_id_ = reading.head->header().round_id;
    }
    if (history_.progress()->certified_id() < held_round_id_) return std::optional<v1::Proposal>();
    std::optional<v1::Proposal> certified = std::exchange(held_, std::nullopt);
    if (std::exchange(last_given_, certified->SerializeAsString()) != last_given_) return certified;
  }
}

}  // namespace arbiter::daemon
