#pragma once

#include <string>

#include "cli/output/replies.h"
#include "engine/ledger/envelope.h"
#include "engine/ledger/genesis.h"

namespace arbiter::v1 {
class Arbiters;
class CheckReply;
class Contract;
class Decision;
class Entry;
class Envelope;
class Fold;
class FoldProof;
class Genesis;
class ProofResult;
class QueryReply;
class Request;
class Round;
class Status;
}  // namespace arbiter::v1

/// Between the API's messages and the client's own types.
namespace arbiter::cli {

Error malformed(std::string_view part);

void write_request(const ledger::Request& request, v1::Request& message);
void write_envelope(const ledger::SealedEnvelope& sealed, v1::Envelope& message);

Result<Decision> read_decision(const v1::Decision& message);
Result<Decision> read_check(const v1::CheckReply& message, bool explain);
Result<QueryAnswer> read_query(const v1::QueryReply& message, const std::string& expression);
Result<LedgerEntry> read_entry(const v1::Entry& message);
Result<NetworkFacts> read_facts(const v1::Status& message);
Result<Membership> read_membership(const v1::Arbiters& message);
Result<ledger::Genesis> read_genesis(const v1::Genesis& message);
Result<FoldStatus> read_fold(const v1::Fold& message);
Result<ledger::FoldProof> read_proof(const v1::FoldProof& message);
Result<ledger::ProofRecord> read_result(const v1::ProofResult& message);
ContractStatus read_contract(const v1::Contract& message);
Record read_status(const v1::Status& message);
Record read_round(const v1::Round& message);

}  // namespace arbiter::cli
