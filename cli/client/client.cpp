#include "cli/client/client.h"

#include <set>
#include <vector>

#include "cli/client/calls.h"
#include "cli/client/wire.h"
#include "host/grpc_metadata.h"

namespace arbiter::cli {
namespace {

Status visit_entries(const v1::StreamLedgerReply& reply,
                     const Client::Visitor<LedgerEntry>& visit) {
  std::vector<LedgerEntry> entries;
  for (const v1::Entry& entry : reply.entries()) {
    ARBITER_ASSIGN(entries.emplace_back(), read_entry(entry));
  }
  return visit(entries);
}

}  // namespace

Result<Client> Client::connect(const ClientOptions& options) {
  ARBITER_ASSIGN(Connection connection, Connection::open(options));
  Client client;
  client.connection_ = std::make_shared<const Connection>(std::move(connection));
  return client;
}

Attempt Client::attempt(const ledger::Request& request, const AdmitSettings& settings) const {
  v1::AdmitRequest message;
  if (settings.signer) {
    write_envelope(settings.signer->seal({request}), *message.mutable_envelope());
  } else {
    write_request(request, *message.mutable_request());
  }
  message.set_finality(static_cast<v1::Finality>(settings.finality));
  message.set_omit_receipt(!settings.with_receipts);
  grpc::ClientContext context;
  const Result<v1::Decision> reply = call(*connection_, &Stub::Admit, message, context);
  if (reply) return {read_decision(*reply)};
  return {reply.error(), context.GetServerTrailingMetadata().contains(host::kNotRecordedKey)};
}

Result<Decision> Client::check(const ledger::Request& request, bool explain) const {
  v1::CheckRequest message;
  write_request(request, *message.mutable_request());
  message.set_explain(explain);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::Check, message));
  return read_check(reply, explain);
}

Result<QueryAnswer> Client::query(const std::string& expression, bool prove,
                                  const std::string& caller) const {
  v1::QueryRequest message;
  message.set_expression(expression);
  message.set_prove(prove);
  message.set_caller(caller);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::Query, message));
  return read_query(reply, expression);
}

Result<Record> Client::status() const {
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetStatus, v1::GetStatusRequest()));
  return read_status(reply);
}

Result<NetworkFacts> Client::facts() const {
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetStatus, v1::GetStatusRequest()));
  return read_facts(reply);
}

Result<Membership> Client::arbiters() const {
  ARBITER_ASSIGN(const auto reply,
                 call(*connection_, &Stub::GetArbiters, v1::GetArbitersRequest()));
  return read_membership(reply);
}

Result<std::string> Client::checkpoint(uint64_t round_id,
                                       std::span<const uint64_t> ledger_sizes) const {
  v1::GetCheckpointRequest message;
  message.set_round_id(round_id);
  for (const uint64_t size : ledger_sizes) message.add_ledger_sizes(size);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetCheckpoint, message));
  return reply.document();
}

Result<Record> Client::round(uint64_t round_id) const {
  v1::GetRoundRequest message;
  message.set_round_id(round_id);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetRound, message));
  return read_round(reply);
}

Result<Decision> Client::receipt(const EntryName& entry, consensus::Finality finality) const {
  v1::GetReceiptRequest message;
  message.set_index(entry.index);
  message.set_caller(entry.caller);
  message.set_id(entry.id);
  message.set_finality(static_cast<v1::Finality>(finality));
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetReceipt, message));
  return read_decision(reply);
}

Status Client::read_ledger(uint64_t from_index, bool follow,
                           const Visitor<LedgerEntry>& visit) const {
  v1::StreamLedgerRequest message;
  message.set_from_index(from_index);
  message.set_follow(follow);
  return read_stream(
      *connection_, &Stub::StreamLedger, message, !follow,
      [&](const v1::StreamLedgerReply& reply) { return visit_entries(reply, visit); });
}

Status Client::export_rounds(const std::function<Status(std::string_view)>& visit) const {
  return read_stream(*connection_, &Stub::ExportRounds, v1::ExportRoundsRequest(), true,
                     [&](const v1::ExportRoundsReply& reply) -> Status {
                       for (const std::string& round : reply.rounds()) ARBITER_TRY(visit(round));
                       return {};
                     });
}

Result<ledger::Genesis> Client::genesis() const {
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetGenesis, v1::GetGenesisRequest()));
  return read_genesis(reply);
}

Result<std::vector<ContractStatus>> Client::contracts() const {
  std::vector<ContractStatus> listed;
  for (v1::ListContractsRequest message;; message.set_after(listed.back().name)) {
    ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::ListContracts, message));
    for (const v1::Contract& contract : reply.contracts())
      listed.push_back(read_contract(contract));
    if (!reply.has_more() || reply.contracts().empty()) return listed;
  }
}

Result<std::vector<FoldStatus>> Client::folds() const {
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::ListFolds, v1::ListFoldsRequest()));
  std::vector<FoldStatus> folds;
  for (const v1::Fold& fold : reply.folds()) {
    ARBITER_ASSIGN(folds.emplace_back(), read_fold(fold));
  }
  return folds;
}

Result<ledger::FoldProof> Client::prove_fold(const std::string& name, uint64_t start,
                                             std::optional<uint64_t> end) const {
  v1::ProveFoldRequest message;
  message.set_name(name);
  message.set_ledger_start(start);
  if (end) message.set_ledger_end(*end);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::ProveFold, message));
  return read_proof(reply);
}

Result<std::string> Client::fold_state(const std::string& name, std::optional<uint64_t> end) const {
  v1::GetFoldStateRequest message;
  message.set_name(name);
  if (end) message.set_ledger_end(*end);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetFoldState, message));
  return reply.state_json();
}

Result<ledger::ProofRecord> Client::result(uint64_t proof_id) const {
  v1::GetProofResultRequest message;
  message.set_proof_id(proof_id);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetProofResult, message));
  return read_result(reply);
}

Result<ledger::ProofRecord> Client::await_result(uint64_t proof_id) const {
  v1::WatchProofResultsRequest message;
  message.set_proof_id(proof_id);
  Result<ledger::ProofRecord> proof =
      error(ErrorCode::kUnavailable, "the daemon ended the stream early");
  const Status read = read_stream(*connection_, &Stub::WatchProofResults, message, true,
                                  [&](const v1::ProofResults& reply) {
                                    for (const auto& one : reply.results())
                                      proof = read_result(one);
                                    return Status();
                                  });
  if (read) return proof;
  if (read.error().code != ErrorCode::kTimedOut) return read.error();
  return error(ErrorCode::kTimedOut, "it has not settled in {} s (see --timeout)",
               connection_->timeout.count());
}

Status Client::read_results(const std::string& name, uint32_t limit, bool follow,
                            const Visitor<ledger::ProofRecord>& visit) const {
  std::set<uint64_t> listed;  // What settles before the list is made comes in the stream too.
  const auto visit_new = [&](const v1::ProofResults& reply, bool is_list) -> Status {
    std::vector<ledger::ProofRecord> proofs;
    for (const v1::ProofResult& one : reply.results()) {
      if (listed.contains(one.proof_id())) continue;
      if (is_list && one.has_index()) listed.insert(one.proof_id());
      ARBITER_ASSIGN(proofs.emplace_back(), read_result(one));
    }
    return visit(proofs);
  };
  const auto list = [&]() -> Status {
    v1::ListProofResultsRequest message;
    message.set_name(name);
    message.set_limit(limit);
    ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::ListProofResults, message));
    return visit_new(reply, true);
  };
  if (!follow) return list();
  v1::WatchProofResultsRequest message;
  message.set_name(name);
  return read_stream(
      *connection_, &Stub::WatchProofResults, message, false,
      [&](const v1::ProofResults& reply) { return visit_new(reply, false); }, list);
}

}  // namespace arbiter::cli
