#include "engine/ledger/acts.h"

#include <algorithm>

#include "engine/codec/fields.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/kappa/state_calls.h"
#include "engine/ledger/fold_acts.h"
#include "engine/ledger/proposal_acts.h"
#include "engine/state/key_spaces.h"

namespace arbiter::ledger {
namespace {

using codec::CborWriter;
using crypto::PublicKey;

struct Approval {
  StandingApproval standing;
  uint64_t generation = 0;
  crypto::Signature signature;

  std::string message(const NetworkId& network_id) const {
    std::string bytes;
    CborWriter out(bytes);
    write_arbiters(out.array(3).unsigned_integer(generation).integer(standing.time_ms),
                   standing.arbiters);
    return std::string("arbiterd/approve/v1")
        .append(network_id.view())
        .append(crypto::sha256(bytes).view());
  }
};

std::vector<Arbiter> in_key_order(std::vector<Arbiter> arbiters) {
  std::sort(arbiters.begin(), arbiters.end(),
            [](const Arbiter& a, const Arbiter& b) { return a.public_key < b.public_key; });
  return arbiters;
}

std::string approval_key(const PublicKey& approver) {
  return state::network_key("approval", approver.view());
}

std::string evidence_key(const PublicKey& offender) {
  return state::network_key("evidence", offender.view());
}

Result<Approval> approval_from(const codec::Map& event) {
  const codec::Value document(event);
  codec::FieldReader fields(document, "event");
  for (const auto* name : {"generation", "time_ms", "arbiters"}) fields.require(name);
  Approval approval{
      {fields.hex<PublicKey>("approver"), fields.integer("time_ms", 0, INT64_MAX).value_or(0)},
      static_cast<uint64_t>(fields.integer("generation", 0, INT64_MAX).value_or(0)),
      fields.hex<crypto::Signature>("signature")};
  const codec::List* arbiters = fields.list("arbiters");
  ARBITER_TRY(fields.finish());
  ARBITER_ASSIGN(approval.standing.arbiters, read_arbiters(*arbiters));
  approval.standing.arbiters = in_key_order(std::move(approval.standing.arbiters));
  return approval;
}

Result<kappa::Decision> apply_approval(const Approval& approval, uint64_t round_id,
                                       state::Overlay& state) {
  const StandingApproval& given = approval.standing;
  const Roster roster = read_roster(state);
  const consensus::ArbiterSet present = set_of(roster.arbiters);
  if (approval.generation != roster.generation) {
    return error(ErrorCode::kConflict,
                 "the approval is for generation {} of the arbiters, and this is {}",
                 approval.generation, roster.generation);
  }
  if (!present.contains(given.approver))
    return invalid("{} is not an arbiter", given.approver.hex());
  if (roster.generation == kMaxRosterChanges) {
    return invalid("the arbiters have changed {} times, which is the limit", kMaxRosterChanges);
  }
  size_t agreeing = 1;
  for (const StandingApproval& other : read_approvals(state)) {
    if (other.approver != given.approver) {
      agreeing += other.arbiters == given.arbiters ? 1 : 0;
    } else if (other.time_ms >= given.time_ms) {
      return error(ErrorCode::kConflict,
                   "this approval, or a later one by its arbiter, is recorded");
    }
  }

  const bool changes =
      agreeing >= present.quorum() && given.arbiters != in_key_order(roster.arbiters);
  kappa::Decision outcome;
  CborWriter effects(outcome.effects);
  effects.array(changes ? 2 : 1).array(3).text("arbiters.approve");
  effects.unsigned_integer(agreeing).unsigned_integer(present.quorum());
  if (changes) {
    effects.array(2).text("arbiters.change").unsigned_integer(roster.generation + 1);
    for (const PublicKey& key : present.keys()) state.erase(approval_key(key));
    write_roster({roster.generation + 1, given.arbiters}, state);
    drop_unscheduled_proposals(round_id, state);
  } else {
    std::string bytes;
    CborWriter out(bytes);
    write_arbiters(out.array(2).integer(given.time_ms), given.arbiters);
    state.put(approval_key(given.approver), std::move(bytes));
  }
  return outcome;
}

Result<kappa::Decision> apply_evidence(const PublicKey& offender, uint64_t index,
                                       const kappa::Context& context, state::Overlay& state) {
  const std::optional<std::string> actor = actor_of_member(state, offender);
  if (!actor) return invalid("{} has never been an arbiter", offender.hex());
  if (const auto earlier = evidence_against(state, offender)) {
    return error(ErrorCode::kConflict, "evidence against this key is recorded, as entry {}",
                 *earlier);
  }
  using kappa::Operand;
  const std::array arguments = {Operand::text(*actor), Operand::text("arbitration"),
                                Operand::integer(kEquivocationPenaltyBps)};
  ARBITER_INVARIANT(!kappa::apply_effect(kappa::Callee::kPenalize, arguments, context, state));
  state.put(evidence_key(offender), codec::to_big_endian(index));
  kappa::Decision outcome;
  CborWriter effects(outcome.effects);
  effects.array(1).array(4).text("reputation.penalize");
  for (const Operand& argument : arguments) effects.value(argument.to_value());
  return outcome;
}

}  // namespace

Request approval_request(const crypto::SigningKey& key, const NetworkId& network_id,
                         uint64_t generation, std::vector<Arbiter> arbiters, int64_t time_ms) {
  const Approval approval{{key.public_key(), time_ms, in_key_order(std::move(arbiters))},
                          generation};
  return {.tool = std::string(kApprovalTool),
          .event = {{"approver", key.public_key().hex()},
                    {"generation", generation},
                    {"time_ms", time_ms},
                    {"arbiters", to_list(approval.standing.arbiters)},
                    {"signature", key.sign(approval.message(network_id)).hex()}}};
}

Request evidence_request(const consensus::Evidence& evidence) {
  return {.tool = std::string(kEvidenceTool), .event = to_event(evidence)};
}

std::vector<StandingApproval> read_approvals(const state::View& state) {
  std::vector<StandingApproval> approvals;
  for (const Arbiter& arbiter : read_roster(state).arbiters) {
    const std::optional<std::string> bytes = state.get(approval_key(arbiter.public_key));
    if (!bytes) continue;
    codec::CborReader in(*bytes);
    in.array_of(2);
    approvals.push_back({arbiter.public_key, in.integer(), read_arbiters(in)});
    if (!in.finish()) throw state::DamagedRecord(approval_key(arbiter.public_key));
  }
  return approvals;
}

std::optional<uint64_t> evidence_against(const state::View& state, const PublicKey& key) {
  return state::read_counter(state, evidence_key(key));
}

Status check_act(const Request& act, const NetworkIds& ids) {
  if (act.tool != kEvidenceTool && act.tool != kApprovalTool && !is_fold_act(act) &&
      !is_proposal_act(act)) {
    return invalid("tool: {} is reserved, as is every tool that starts with {}",
                   diagnostics::quote(act.tool), kActPrefix);
  }
  if (!act.caller.empty() || !act.id.empty() || act.rule_version) {
    return invalid("{} takes no caller, id or rule_version", act.tool);
  }
  if (is_fold_act(act)) return check_fold_act(act, ids.network_id);
  if (is_proposal_act(act)) return check_proposal_act(act, ids.network_id);
  if (act.tool == kEvidenceTool) {
    ARBITER_ASSIGN(const consensus::Evidence evidence, consensus::evidence_from(act.event));
    if (evidence.votes[0].ballot.fork_id != ids.fork_id)
      return invalid("the votes are of another network");
    return evidence.check();
  }
  ARBITER_ASSIGN(const Approval approval, approval_from(act.event));
  if (crypto::verify(approval.standing.approver, approval.message(ids.network_id),
                     approval.signature))
    return {};
  return invalid("the approval's signature is wrong, or is for another network");
}

Result<kappa::Decision> apply_act(const Request& act, uint64_t index, uint64_t round_id,
                                  const kappa::Context& context, state::Overlay& state) {
  if (is_fold_act(act)) return apply_fold_act(act, index, context.now_ms, state);
  if (is_proposal_act(act)) return apply_proposal_act(act, {index, round_id, context.epoch}, state);
  if (act.tool == kApprovalTool) {
    ARBITER_ASSIGN(const Approval approval, approval_from(act.event));
    return apply_approval(approval, round_id, state);
  }
  ARBITER_ASSIGN(const consensus::Evidence evidence, consensus::evidence_from(act.event));
  return apply_evidence(evidence.offender(), index, context, state);
}

}  // namespace arbiter::ledger
