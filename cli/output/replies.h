#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/contracts/report.h"
#include "engine/folds/fold_run.h"
#include "engine/kappa/decision.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/fold_records.h"
#include "engine/ledger/request.h"
#include "engine/ledger/state_proof.h"

/// What a daemon, an offline run or a proof says, free of Protobuf. Hashes and keys are raw bytes.
namespace arbiter::cli {

struct Outcome {
  bool admitted = false;
  std::string rule;
  std::string reason;
  std::string detail;
  codec::List effects;  ///< Each is `[name, argument...]`.
  std::optional<contracts::Report> report;

  /// It is admitted, and no contract has trapped.
  bool has_succeeded() const { return admitted && (!report || report->error.empty()); }
};

struct Placement {
  uint64_t round_id = 0;
  uint64_t index = 0;
  bool repeated = false;
};

struct Decision {
  Outcome outcome;
  std::optional<Placement> placement;           ///< Nothing for a dry run.
  std::optional<consensus::Finality> finality;  ///< Nothing where no arbiter voted.
  std::string receipt;                          ///< Empty unless asked for.
  std::optional<kappa::Explanation> explanation;
};

struct QueryAnswer {
  struct Proof {
    std::string expression;
    std::string state_root;
    std::vector<ledger::ProvedKey> reads;
    std::string document;  ///< An encoded `ledger::StateProof`.
  };

  codec::Value value;
  std::string reason;  ///< Why the evaluation failed; empty when it did not.
  std::string detail;
  std::optional<uint64_t> round_id;  ///< Nothing offline.
  std::optional<Proof> proof;
};

struct LedgerEntry {
  uint64_t index = 0;
  uint64_t round_id = 0;
  int64_t time_ms = 0;
  ledger::Request request;
  Outcome outcome;
};

/// The part of a daemon's status that other commands act on.
struct NetworkFacts {
  ForkId fork_id;
  NetworkId network_id;
  uint64_t entries = 0;
  uint64_t certified_round_id = 0;
  bool has_signed_callers = false;
  uint64_t round_id = 0;
  int64_t epoch = 0;
};

struct Membership {
  ledger::Roster roster;
  uint32_t quorum = 0;
  std::map<crypto::PublicKey, uint64_t> evidence;  ///< The entry against each such arbiter.
  std::vector<ledger::StandingApproval> approvals;
};

struct FoldStatus {
  ledger::FoldRecord fold;
  folds::Tally tally;
  std::string halted;
};

struct ContractStatus {
  std::string name;
  std::string owner;
  std::string account;
  std::string code_hash;
  uint64_t code_bytes = 0;
  uint64_t version = 0;
  bool active = false;
};

/// Named values in the order in which people read them, with hashes in hex.
using Record = std::vector<codec::Map::Field>;

Outcome outcome_of(const kappa::Decision& decision);
QueryAnswer answer_of(const kappa::QueryResult& result);

}  // namespace arbiter::cli
