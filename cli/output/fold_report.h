#pragma once

#include <string>
#include <vector>

#include "cli/output/replies.h"

/// Folds and the verdicts on their proofs, for people and as JSON.
namespace arbiter::cli {

/// Such as `refuted: State-Root should be blake3:...`.
std::string readable(const ledger::Verdict& verdict);
std::string readable(const ledger::ProofRecord& proof);
/// A table, and then why any fold has skipped an entry or halted.
std::string readable(const std::vector<FoldStatus>& folds);

codec::Map json_line(const ledger::Verdict& verdict);
codec::Map json_line(const ledger::ProofRecord& proof);
codec::Map json_line(const FoldStatus& status);

}  // namespace arbiter::cli
