#pragma once

#include "arbiter/v1/arbiter.pb.h"
#include "daemon/replica/replica_status.h"
#include "daemon/replica/submission.h"
#include "daemon/rounds/reads.h"
#include "engine/ledger/fold_records.h"

/// Between the API's messages and the engine's types.
namespace arbiter::daemon {

/// A hash, key or signature, as a `bytes` field.
template <typename Fixed>
std::string raw(const Fixed& fixed) {
  return std::string(fixed.view());
}

Result<ledger::Request> from_message(const v1::Request& message);
Result<consensus::Finality> from_message(v1::Finality level);

/// The gRPC status code.
int status_code_of(const Error& failure);

void to_message(Answer answer, v1::Decision& message);
void to_message(AnswerOrFailure result, v1::AdmitResult& message);
void to_message(const ReplicaStatus& status, v1::Status& message);
void to_message(const DryRun& run, v1::CheckReply& message);
void to_message(const QueryAnswer& answer, v1::QueryReply& message);
void to_message(const ledger::StateProof& proof, v1::QueryReply& message);
void to_message(const ledger::SignedHeader& round, consensus::Finality level, v1::Round& message);
void to_message(const ledger::Entry& entry, const std::string& canonical, v1::Entry& message);
void to_message(const ledger::ProofRecord& proof, v1::ProofResult& message);

}  // namespace arbiter::daemon
