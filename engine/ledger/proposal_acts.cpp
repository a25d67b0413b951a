#include "engine/ledger/proposal_acts.h"

#include <algorithm>

#include "engine/ledger/entry.h"
#include "engine/ledger/proposal_events.h"

namespace arbiter::ledger {
namespace {

/// Applies one act. Each method makes all its checks before its first write, and gives the effect.
class Chair {
 public:
  Chair(const ActPlace& place, state::Overlay& state)
      : place_(place), state_(state), arbiters_(set_of(read_roster(state).arbiters)) {}

  Result<codec::List> operator()(ProposeAct& act) {
    const Proposal& proposal = act.proposal;
    ARBITER_TRY(check_arbiter(proposal.proposer));
    if (const auto earlier = find_proposal(state_, proposal.digest()))
      return error(ErrorCode::kConflict, "this is recorded already, as proposal {}", earlier->id);
    const Version active = read_active_version(state_);
    if (proposal.base != active.number) {
      return error(ErrorCode::kConflict,
                   "the proposal is stale: it replaces version {}, and version {} is active",
                   proposal.base, active.number);
    }
    if (proposal.terms == active.terms) return invalid("the proposal changes nothing");
    ARBITER_TRY(check_future(proposal.activation));
    size_t open = 0;
    for (const ProposalRecord& other : read_open_proposals(state_))
      open += other.proposal.proposer == proposal.proposer ? 1 : 0;
    if (open >= kMaxOpenProposals)
      return invalid("this arbiter has {} open proposals, which is the limit; withdraw one", open);

    hold_text(proposal.terms.rules, state_);
    hold_text(proposal.terms.corpus, state_);
    ProposalRecord record{read_proposal_counts(state_).proposals + 1, place_.index,
                          std::move(act.proposal)};
    if (has_its_texts(record)) record.status = ProposalStatus::kPending;
    write_proposal(record, state_);
    return effect("open", record);
  }

  Result<codec::List> operator()(TextPartAct& act) {
    ARBITER_TRY(add_text_part(act.text, act.number, std::move(act.part), state_));
    const uint64_t missing = missing_parts(state_, act.text);
    if (missing > 0) return codec::List{"text.part", missing};
    for (ProposalRecord& record : read_open_proposals(state_)) {
      if (record.status != ProposalStatus::kUploading || !has_its_texts(record)) continue;
      record.status = ProposalStatus::kPending;
      write_proposal(record, state_);
    }
    return codec::List{"text.part", missing};
  }

  /// One that comes after the end is still recorded, so that every arbiter's word is there.
  Result<codec::List> operator()(ParityAct& act) {
    ARBITER_ASSIGN(ProposalRecord record, addressed(act.arbiter, act.digest));
    if (record.status == ProposalStatus::kUploading)
      return invalid("parts of proposal {} are still to come", record.id);
    const Finding* earlier = record.report_of(act.arbiter);
    if (earlier != nullptr && (earlier->kind != Finding::Kind::kUnsupported ||
                               act.finding.kind == Finding::Kind::kUnsupported)) {
      return error(ErrorCode::kConflict, "this arbiter has reported on proposal {}", record.id);
    }
    const std::string encoded = encode_finding(act.finding);
    const auto same =
        std::find_if(record.reports.begin(), record.reports.end(),
                     [&](const Finding& one) { return encode_finding(one) == encoded; });
    record.ballots[act.arbiter].report = same - record.reports.begin();
    if (same == record.reports.end()) record.reports.push_back(std::move(act.finding));
    tally(record);
    return effect("report", record);
  }

  Result<codec::List> operator()(MotionAct& act) {
    ARBITER_ASSIGN(ProposalRecord record, addressed(act.arbiter, act.digest));
    if (!record.is_open()) {
      return error(ErrorCode::kConflict, "proposal {} is {}{}{}", record.id, name_of(record.status),
                   record.cause.empty() ? "" : ": ", record.cause);
    }
    ARBITER_TRY(act.motion == Motion::kWithdraw ? withdraw(act, record) : take_stance(act, record));
    return effect(name_of(act.motion), record);
  }

 private:
  static codec::List effect(std::string_view verb, const ProposalRecord& record) {
    return {fmt::format("proposal.{}", verb), record.id, name_of(record.status)};
  }

  Status check_arbiter(const crypto::PublicKey& key) const {
    if (arbiters_.contains(key)) return {};
    return invalid("{} is not an arbiter", key.hex());
  }

  Status check_future(const Activation& activation) const {
    if (activation.kind == Activation::Kind::kOnApproval) return {};
    const bool is_round = activation.kind == Activation::Kind::kRound;
    const uint64_t present = is_round ? place_.round_id : static_cast<uint64_t>(place_.epoch);
    if (activation.at <= present) {
      return invalid("{0} {1} is not in the future: this is {0} {2}", is_round ? "round" : "epoch",
                     activation.at, present);
    }
    if (is_round && activation.at - present > kMaxRoundsAhead) {
      return invalid("round {} is more than {} rounds ahead; name an epoch", activation.at,
                     kMaxRoundsAhead);
    }
    return {};
  }

  bool has_its_texts(const ProposalRecord& record) const {
    const Terms& terms = record.proposal.terms;
    return missing_parts(state_, terms.rules) == 0 && missing_parts(state_, terms.corpus) == 0;
  }

  Result<ProposalRecord> addressed(const crypto::PublicKey& arbiter,
                                   const crypto::Hash& digest) const {
    ARBITER_TRY(check_arbiter(arbiter));
    std::optional<ProposalRecord> record = find_proposal(state_, digest);
    if (!record) return error(ErrorCode::kNotFound, "there is no proposal {}", digest.hex());
    return *std::move(record);
  }

  Status withdraw(const MotionAct& act, ProposalRecord& record) {
    if (act.arbiter != record.proposal.proposer)
      return invalid("only its proposer can withdraw proposal {}; others can reject it", record.id);
    if (record.status == ProposalStatus::kScheduled) {
      return error(ErrorCode::kConflict,
                   "a quorum has scheduled proposal {}; it takes {} to reject it", record.id,
                   enough_to_block());
    }
    close_proposal(
        record, ProposalStatus::kWithdrawn,
        fmt::format("its proposer withdrew it{}{}", act.reason.empty() ? "" : ": ", act.reason),
        place_.round_id, state_);
    return {};
  }

  Status take_stance(MotionAct& act, ProposalRecord& record) {
    const Stance stance = act.motion == Motion::kApprove ? Stance::kApproved : Stance::kRejected;
    ProposalBallot& ballot = record.ballots[act.arbiter];
    // A stance only ever rises, so no act can be replayed.
    if (ballot.stance >= stance) {
      return error(ErrorCode::kConflict, "this arbiter has {} proposal {}",
                   ballot.stance == Stance::kApproved ? "approved" : "rejected", record.id);
    }
    const Finding* report = record.report_of(act.arbiter);
    if (stance == Stance::kApproved && report != nullptr &&
        report->kind != Finding::Kind::kPassed) {
      return invalid("this arbiter cannot approve proposal {}: {}", record.id, report->summary());
    }
    ballot.stance = stance;
    ballot.reason = std::move(act.reason);
    tally(record);
    return {};
  }

  /// So many leave no quorum, and are more than could be lying.
  size_t enough_to_block() const { return arbiters_.keys().size() - arbiters_.quorum() + 1; }

  /// Moves it on as far as its ballots allow, and writes it.
  void tally(ProposalRecord& record) {
    size_t rejections = 0;
    std::vector<size_t> givers(record.reports.size());
    std::vector<size_t> approvers(record.reports.size());
    for (const auto& [arbiter, ballot] : record.ballots) {
      if (!arbiters_.contains(arbiter)) continue;
      rejections += ballot.stance == Stance::kRejected ? 1 : 0;
      if (!ballot.report) continue;
      ++givers[*ballot.report];
      approvers[*ballot.report] += ballot.stance == Stance::kApproved ? 1 : 0;
    }
    if (record.is_open() && rejections >= enough_to_block()) {
      return close_proposal(
          record, ProposalStatus::kRejected,
          fmt::format("{} of the {} arbiters rejected it", rejections, arbiters_.keys().size()),
          place_.round_id, state_);
    }
    for (size_t i = 0; i < givers.size() && record.status == ProposalStatus::kPending; ++i) {
      const Finding& report = record.reports[i];
      if (report.kind == Finding::Kind::kUnsupported) continue;
      if (report.kind != Finding::Kind::kPassed && givers[i] >= enough_to_block()) {
        record.deciding_report = i;
        return close_proposal(record, ProposalStatus::kFailed, report.summary(), place_.round_id,
                              state_);
      }
      if (report.kind == Finding::Kind::kPassed && approvers[i] >= arbiters_.quorum()) {
        record.deciding_report = i;
        record.status = ProposalStatus::kScheduled;
      }
    }
    write_proposal(record, state_);
  }

  ActPlace place_;
  state::Overlay& state_;
  consensus::ArbiterSet arbiters_;
};

}  // namespace

Result<kappa::Decision> apply_proposal_act(const Request& act, const ActPlace& place,
                                           state::Overlay& state) {
  ARBITER_ASSIGN(ProposalAct read, read_proposal_act(act, nullptr));
  ARBITER_ASSIGN(codec::List effect, std::visit(Chair(place, state), read));
  kappa::Decision outcome;
  add_effect(outcome, std::move(effect));
  return outcome;
}

void drop_unscheduled_proposals(uint64_t round_id, state::Overlay& state) {
  for (ProposalRecord& record : read_open_proposals(state)) {
    if (record.status == ProposalStatus::kScheduled) continue;
    close_proposal(record, ProposalStatus::kStale, "the arbiters changed before it had a quorum",
                   round_id, state);
  }
}

}  // namespace arbiter::ledger
