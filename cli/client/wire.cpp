#include "cli/client/wire.h"

#include "arbiter/v1/arbiter.pb.h"
#include "engine/codec/json.h"

namespace arbiter::cli {
namespace {

using codec::to_hex;

Result<consensus::Finality> read_finality(v1::Finality level) {
  if (level < v1::FINALITY_PENDING || level > v1::FINALITY_ABSOLUTE) return malformed("finality");
  return static_cast<consensus::Finality>(level);
}

/// Empty text is an empty list.
Result<codec::List> read_json_list(const std::string& json, std::string_view part) {
  if (json.empty()) return codec::List();
  auto list = codec::parse_json(json);
  if (!list || list->list() == nullptr) return malformed(part);
  return std::move(*list->list());
}

Result<contracts::Report> read_report(const v1::ContractReport& message) {
  auto result = codec::parse_json(message.result_json());
  if (!result) return malformed("result");
  contracts::Report report{*std::move(result), message.error(), message.message(),
                           message.gas_used()};
  ARBITER_ASSIGN(report.events, read_json_list(message.events_json(), "list of events"));
  ARBITER_ASSIGN(report.changes, read_json_list(message.changes_json(), "list of changes"));
  return report;
}

Result<Outcome> read_outcome(const v1::Outcome& message) {
  Outcome outcome{message.admitted(), message.rule(), message.reason(), message.detail()};
  if (outcome.admitted != outcome.reason.empty()) return malformed("outcome");
  ARBITER_ASSIGN(outcome.effects, read_json_list(message.effects_json(), "list of effects"));
  if (!message.has_report()) return outcome;
  ARBITER_ASSIGN(outcome.report, read_report(message.report()));
  return outcome;
}

Result<kappa::RuleTrace> read_trace(const v1::RuleTrace& message) {
  using TraceResult = kappa::RuleTrace::Result;
  for (const auto result : {TraceResult::kMatched, TraceResult::kFailed, TraceResult::kError}) {
    if (kappa::name_of(result) != message.result()) continue;
    kappa::RuleTrace trace{message.rule(), message.line(), result, message.term()};
    for (const v1::TracedValue& traced : message.values()) {
      trace.values.push_back({traced.expression(), traced.value()});
    }
    return trace;
  }
  return malformed("explanation");
}

Result<std::vector<ledger::Arbiter>> read_members(
    const google::protobuf::RepeatedPtrField<v1::Member>& members) {
  std::vector<ledger::Arbiter> arbiters;
  for (const v1::Member& member : members) {
    const auto key = crypto::PublicKey::from_bytes(member.public_key());
    if (!key) return malformed("arbiter");
    arbiters.push_back({member.name(), *key});
  }
  return arbiters;
}

codec::List read_peers(const v1::Status& message) {
  codec::List peers;
  for (const v1::Peer& peer : message.peers()) {
    peers.emplace_back(codec::Map{{"name", peer.name()},
                                  {"public_key", to_hex(peer.public_key())},
                                  {"address", peer.address()},
                                  {"is_arbiter", peer.is_arbiter()},
                                  {"connected", peer.connected()},
                                  {"round_id", peer.round_id()},
                                  {"certified_round_id", peer.certified_round_id()},
                                  {"differs", peer.differs()},
                                  {"detail", peer.detail()}});
  }
  return peers;
}

codec::Value read_divergence(const v1::Status& message) {
  if (!message.has_divergence()) return {};
  const v1::Divergence& divergence = message.divergence();
  return codec::Map{{"round_id", divergence.round_id()},
                    {"entry", divergence.has_entry() ? divergence.entry() : codec::Value()},
                    {"key", to_hex(divergence.key())},
                    {"text", divergence.text()},
                    {"bundle", divergence.bundle()}};
}

}  // namespace

Error malformed(std::string_view part) {
  return error(ErrorCode::kUnavailable,
               "the reply has a malformed {}; is the daemon of another version?", part);
}

void write_request(const ledger::Request& request, v1::Request& message) {
  message.set_caller(request.caller);
  message.set_tool(request.tool);
  message.set_id(request.id);
  if (!request.event.empty()) message.set_event_json(codec::to_json(request.event));
  if (request.rule_version) message.set_rule_version(std::string(request.rule_version->view()));
}

void write_envelope(const ledger::SealedEnvelope& sealed, v1::Envelope& message) {
  message.set_body(sealed.body);
  message.set_signature(std::string(sealed.signature.view()));
}

Result<Decision> read_decision(const v1::Decision& message) {
  Decision decision;
  ARBITER_ASSIGN(decision.outcome, read_outcome(message.outcome()));
  ARBITER_ASSIGN(decision.finality, read_finality(message.finality()));
  decision.placement = Placement{message.round_id(), message.index(), message.repeated()};
  decision.receipt = message.receipt();
  return decision;
}

Result<Decision> read_check(const v1::CheckReply& message, bool explain) {
  Decision decision;
  ARBITER_ASSIGN(decision.outcome, read_outcome(message.outcome()));
  if (!explain) return decision;
  decision.explanation.emplace();
  for (const v1::RuleTrace& trace : message.explanation()) {
    ARBITER_ASSIGN(decision.explanation->emplace_back(), read_trace(trace));
  }
  return decision;
}

Result<QueryAnswer> read_query(const v1::QueryReply& message, const std::string& expression) {
  QueryAnswer answer{{}, message.reason(), message.detail(), message.round_id()};
  if (answer.reason.empty()) {
    auto value = codec::parse_json(message.value_json());
    if (!value) return malformed("value");
    answer.value = *std::move(value);
  }
  if (message.state_proof().empty()) return answer;
  answer.proof = {expression, message.round().state_root(), {}, message.state_proof()};
  for (const v1::KeyProof& proof : message.proofs()) {
    answer.proof->reads.push_back({proof.key(), proof.value(), proof.ics23()});
  }
  return answer;
}

Result<LedgerEntry> read_entry(const v1::Entry& message) {
  const v1::Request& fields = message.request();
  auto request = ledger::parse_request(
      {fields.caller(), fields.tool(), fields.id(), fields.event_json(), fields.rule_version()});
  if (!request) return malformed("request");
  ARBITER_ASSIGN(Outcome outcome, read_outcome(message.outcome()));
  return LedgerEntry{message.index(), message.round_id(), message.time_ms(), *std::move(request),
                     std::move(outcome)};
}

Result<NetworkFacts> read_facts(const v1::Status& message) {
  const auto fork_id = ForkId::from_bytes(message.fork_id());
  const auto network_id =
      message.network_id().empty() ? fork_id : NetworkId::from_bytes(message.network_id());
  if (!fork_id || !network_id) return malformed("fork id or network id");
  return NetworkFacts{*fork_id,
                      *network_id,
                      message.entries(),
                      message.certified_round_id(),
                      message.callers() == "signed",
                      message.round_id(),
                      message.epoch()};
}

Result<Membership> read_membership(const v1::Arbiters& message) {
  Membership membership{{message.generation()}, message.quorum()};
  ARBITER_ASSIGN(membership.roster.arbiters, read_members(message.arbiters()));
  for (const v1::Member& member : message.arbiters()) {
    if (!member.has_evidence_index()) continue;
    membership.evidence[*crypto::PublicKey::from_bytes(member.public_key())] =
        member.evidence_index();
  }
  for (const v1::Approval& approval : message.approvals()) {
    const auto approver = crypto::PublicKey::from_bytes(approval.approver());
    if (!approver) return malformed("approval");
    ARBITER_ASSIGN(auto arbiters, read_members(approval.arbiters()));
    membership.approvals.push_back({*approver, approval.time_ms(), std::move(arbiters)});
  }
  return membership;
}

Result<ledger::Genesis> read_genesis(const v1::Genesis& message) {
  const auto document = codec::parse_json(message.genesis_json());
  Result<ledger::Genesis> genesis = ledger::read_genesis(document ? *document : codec::Value());
  return genesis ? std::move(genesis) : malformed("genesis");
}

Result<FoldStatus> read_fold(const v1::Fold& message) {
  const auto fold_root = crypto::Hash::from_bytes(message.fold_root());
  if (!fold_root) return malformed("fold root");
  FoldStatus status{
      {message.name(), message.index(), message.owner(), *fold_root, message.fuel_per_entry(),
       message.max_state_bytes(), message.settled_entries()},
      {message.folded_entries(), message.skipped()},
      message.halted()};
  if (message.has_last_skip()) {
    const v1::SkippedEntry& skip = message.last_skip();
    status.tally.last_skip = {skip.index(), skip.message(), skip.traceback()};
  }
  return status;
}

Result<ledger::FoldProof> read_proof(const v1::FoldProof& message) {
  const auto document = codec::parse_json(message.proof_json());
  Result<ledger::FoldProof> proof = ledger::read_fold_proof(document ? *document : codec::Value());
  return proof ? std::move(proof) : malformed("proof");
}

Result<ledger::ProofRecord> read_result(const v1::ProofResult& message) {
  ledger::ProofRecord proof{message.proof_id(), message.name(), message.ledger_start(),
                            message.ledger_end(), message.state_root()};
  if (!message.has_index()) return proof;
  const auto kind = ledger::parse_verdict_kind(message.verdict());
  if (!kind) return malformed("verdict");
  proof.verdict = {*kind, message.field(), message.expected(), message.cause()};
  proof.settled_index = message.index();
  proof.feeds_rules = message.feeds_rules();
  return proof;
}

ContractStatus read_contract(const v1::Contract& message) {
  return {message.name(),       message.owner(),   message.account(), message.code_hash(),
          message.code_bytes(), message.version(), message.active()};
}

Record read_status(const v1::Status& message) {
  return {{"role", message.role()},
          {"detail", message.detail()},
          {"log", message.log()},
          {"log_detail", message.log_detail()},
          {"round_id", message.round_id()},
          {"certified_round_id", message.certified_round_id()},
          {"first_round_id", message.first_round_id()},
          {"entries", message.entries()},
          {"time_ms", message.time_ms()},
          {"epoch", message.epoch()},
          {"version", message.version()},
          {"mode", message.mode()},
          {"engine_version", message.engine_version()},
          {"max_engine_version", message.max_engine_version()},
          {"callers", message.callers()},
          {"arbiters", message.arbiters()},
          {"quorum", message.quorum()},
          {"queued", message.queued()},
          {"queue_limit", message.queue_limit()},
          {"merkle_root", to_hex(message.merkle_root())},
          {"state_root", to_hex(message.state_root())},
          {"rule_version_hash", to_hex(message.rule_version_hash())},
          {"fork_id", to_hex(message.fork_id())},
          {"network_id", to_hex(message.network_id())},
          {"public_key", to_hex(message.public_key())},
          {"peers", read_peers(message)},
          {"divergence", read_divergence(message)}};
}

Record read_round(const v1::Round& message) {
  codec::List votes;
  for (const v1::Vote& vote : message.votes()) {
    votes.emplace_back(codec::Map{{"public_key", to_hex(vote.public_key())},
                                  {"signature", to_hex(vote.signature())}});
  }
  const auto finality = read_finality(message.finality());
  return {{"round_id", message.round_id()},
          {"finality", finality ? consensus::name_of(*finality) : ""},
          {"time_ms", message.time_ms()},
          {"entries", message.entries()},
          {"merkle_root", to_hex(message.merkle_root())},
          {"parent_root", to_hex(message.parent_root())},
          {"ledger_root", to_hex(message.ledger_root())},
          {"state_root", to_hex(message.state_root())},
          {"rule_version_hash", to_hex(message.rule_version_hash())},
          {"fork_id", to_hex(message.fork_id())},
          {"network_id", to_hex(message.network_id())},
          {"arbiter_set_hash", to_hex(message.arbiter_set_hash())},
          {"next_arbiter_set_hash", to_hex(message.next_arbiter_set_hash())},
          {"log_position", message.log_position()},
          {"batch_hash", to_hex(message.batch_hash())},
          {"votes", std::move(votes)}};
}

}  // namespace arbiter::cli
