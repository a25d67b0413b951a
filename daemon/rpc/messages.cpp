#include "daemon/rpc/messages.h"

#include <grpc/status.h>

#include "daemon/counters/counters.h"
#include "engine/codec/json.h"
#include "engine/contracts/report.h"

namespace arbiter::daemon {
namespace {

void write_report(contracts::Report report, v1::ContractReport& message) {
  message.set_result_json(codec::to_json(report.result));
  if (!report.error.empty()) message.set_error(std::move(report.error));
  if (!report.message.empty()) message.set_message(std::move(report.message));
  message.set_gas_used(report.gas_used);
  if (!report.events.empty()) message.set_events_json(codec::to_json(std::move(report.events)));
  if (!report.changes.empty()) message.set_changes_json(codec::to_json(std::move(report.changes)));
}

void write_outcome(const kappa::Decision& outcome, v1::Outcome& message) {
  message.set_admitted(outcome.admitted());
  if (!outcome.rule.empty()) message.set_rule(outcome.rule);
  if (!outcome.admitted()) message.set_reason(std::string(name_of(outcome.reason)));
  if (!outcome.detail.empty()) message.set_detail(outcome.detail);
  if (!outcome.effects.empty())
    message.set_effects_json(codec::to_json(ledger::effects_of(outcome)));
  if (!outcome.report.empty())
    write_report(*contracts::Report::decode(outcome.report), *message.mutable_report());
}

}  // namespace

Result<ledger::Request> from_message(const v1::Request& message) {
  return ledger::parse_request({message.caller(), message.tool(), message.id(),
                                message.event_json(), message.rule_version()});
}

Result<consensus::Finality> from_message(v1::Finality level) {
  if (!v1::Finality_IsValid(level)) {
    return invalid("finality: {} is not a level", static_cast<int>(level));
  }
  return level == v1::FINALITY_UNSPECIFIED ? consensus::Finality::kQuorum
                                           : static_cast<consensus::Finality>(level);
}

int status_code_of(const Error& failure) {
  switch (failure.code) {
    case ErrorCode::kInvalid:
      return GRPC_STATUS_INVALID_ARGUMENT;
    case ErrorCode::kNotFound:
      return GRPC_STATUS_NOT_FOUND;
    case ErrorCode::kConflict:
      return GRPC_STATUS_ALREADY_EXISTS;
    case ErrorCode::kExhausted:
      return GRPC_STATUS_RESOURCE_EXHAUSTED;
    case ErrorCode::kUnavailable:
      return GRPC_STATUS_UNAVAILABLE;
    case ErrorCode::kTimedOut:
      return GRPC_STATUS_DEADLINE_EXCEEDED;
    case ErrorCode::kDenied:
      return GRPC_STATUS_UNAUTHENTICATED;
    case ErrorCode::kCorrupt:
      return GRPC_STATUS_DATA_LOSS;
    case ErrorCode::kIo:
      break;
  }
  return GRPC_STATUS_INTERNAL;
}

void to_message(Answer answer, v1::Decision& message) {
  write_outcome(answer.outcome, *message.mutable_outcome());
  message.set_round_id(answer.round_id);
  message.set_index(answer.index);
  message.set_finality(static_cast<v1::Finality>(answer.finality));
  if (!answer.receipt.empty()) message.set_receipt(std::move(answer.receipt));
  message.set_repeated(answer.repeated);
}

void to_message(AnswerOrFailure result, v1::AdmitResult& message) {
  if (result) return to_message(*std::move(result), *message.mutable_decision());
  counters().count_refusal(result.error());
  message.mutable_refusal()->set_code(status_code_of(result.error()));
  message.mutable_refusal()->set_message(result.error().message);
  message.mutable_refusal()->set_not_recorded(result.error().is_unrecorded);
}

void to_message(const ReplicaStatus& status, v1::Status& message) {
  using diagnostics::printable;  // A string field must be UTF-8, and these quote other programs.
  message.set_role(std::string(name_of(status.role)));
  message.set_detail(status.detail);
  message.set_arbiters(static_cast<uint32_t>(status.arbiters));
  message.set_quorum(static_cast<uint32_t>(status.quorum));
  message.set_log(std::string(status.log ? name_of(status.log->kind) : "none"));
  if (status.log) message.set_log_detail(printable(status.log->detail));
  for (const PeerStatus& known : status.peers) {
    v1::Peer& peer = *message.add_peers();
    peer.set_name(known.name);
    if (known.link.public_key) peer.set_public_key(raw(*known.link.public_key));
    peer.set_address(known.link.address);
    peer.set_is_arbiter(known.is_arbiter);
    peer.set_connected(known.link.connected);
    peer.set_round_id(known.round_id);
    peer.set_certified_round_id(known.certified_id);
    peer.set_differs(std::string(known.differs));
    peer.set_detail(printable(known.link.detail));
  }
  if (!status.divergence) return;
  const ledger::Difference& difference = status.divergence->difference;
  v1::Divergence& divergence = *message.mutable_divergence();
  divergence.set_round_id(difference.round_id);
  if (difference.entry) divergence.set_entry(*difference.entry);
  divergence.set_key(difference.key.value_or(""));
  divergence.set_text(difference.text);
  divergence.set_bundle(printable(status.divergence->bundle));
}

void to_message(const DryRun& run, v1::CheckReply& message) {
  write_outcome(run.outcome, *message.mutable_outcome());
  message.set_round_id(run.round_id);
  for (const kappa::RuleTrace& trace : run.explanation) {
    v1::RuleTrace& tried = *message.add_explanation();
    tried.set_rule(trace.rule);
    tried.set_line(trace.line);
    tried.set_result(std::string(name_of(trace.result)));
    tried.set_term(trace.term);
    for (const kappa::RuleTrace::TracedValue& value : trace.values) {
      v1::TracedValue& traced = *tried.add_values();
      traced.set_expression(value.expression);
      traced.set_value(value.value);
    }
  }
}

void to_message(const QueryAnswer& answer, v1::QueryReply& message) {
  const kappa::QueryResult& result = answer.result;
  if (result.reason == kappa::Reason::kNone) message.set_value_json(codec::to_json(result.value));
  message.set_reason(std::string(name_of(result.reason)));
  message.set_detail(result.detail);
  message.set_round_id(answer.round_id);
}

void to_message(const ledger::StateProof& proof, v1::QueryReply& message) {
  for (const ledger::ProvedKey& read : proof.reads) {
    v1::KeyProof& key = *message.add_proofs();
    key.set_key(read.key);
    key.set_value(read.value);
    key.set_ics23(read.ics23);
  }
  to_message(proof.round, consensus::Finality::kQuorum, *message.mutable_round());
  message.set_state_proof(ledger::encode_state_proof(proof));
}

void to_message(const ledger::SignedHeader& round, consensus::Finality level, v1::Round& message) {
  const ledger::Header& header = round.header;
  message.set_round_id(header.round_id);
  message.set_merkle_root(raw(header.merkle_root()));
  message.set_fork_id(raw(header.fork_id));
  message.set_network_id(raw(header.network_id()));
  message.set_parent_root(raw(header.parent_root));
  message.set_time_ms(header.time_ms);
  message.set_entries(header.ledger_size);
  message.set_ledger_root(raw(header.ledger_root));
  message.set_state_root(raw(header.state_root));
  message.set_rule_version_hash(raw(header.rule_version));
  message.set_arbiter_set_hash(raw(header.arbiter_set));
  message.set_next_arbiter_set_hash(raw(header.next_arbiter_set));
  message.set_log_position(header.input.position);
  message.set_batch_hash(raw(header.input.hash));
  for (const consensus::Vote& vote : round.votes) {
    v1::Vote& cast = *message.add_votes();
    cast.set_public_key(raw(vote.public_key));
    cast.set_signature(raw(vote.signature));
  }
  message.set_finality(static_cast<v1::Finality>(level));
}

void to_message(const ledger::Entry& entry, const std::string& canonical, v1::Entry& message) {
  message.set_index(entry.index);
  message.set_round_id(entry.round_id);
  message.set_time_ms(entry.time_ms);
  v1::Request& request = *message.mutable_request();
  request.set_caller(entry.request.caller);
  request.set_tool(entry.request.tool);
  request.set_id(entry.request.id);
  if (!entry.request.event.empty()) request.set_event_json(codec::to_json(entry.request.event));
  if (entry.request.rule_version) request.set_rule_version(raw(*entry.request.rule_version));
  write_outcome(entry.outcome, *message.mutable_outcome());
  message.set_canonical(canonical);
}

void to_message(const ledger::ProofRecord& proof, v1::ProofResult& message) {
  message.set_proof_id(proof.id);
  message.set_name(proof.name);
  message.set_ledger_start(proof.ledger_start);
  message.set_ledger_end(proof.ledger_end);
  message.set_state_root(proof.state_root);
  if (!proof.settled_index) return message.set_verdict("pending");
  message.set_verdict(std::string(name_of(proof.verdict->kind)));
  message.set_field(proof.verdict->field);
  message.set_expected(proof.verdict->expected);
  message.set_cause(proof.verdict->cause);
  message.set_feeds_rules(proof.feeds_rules);
  message.set_index(*proof.settled_index);
}

}  // namespace arbiter::daemon
