#pragma once

#include <string>

#include "engine/ledger/fold_proof.h"

/// A proof of fold, as a JSON object keyed by trailer names.
namespace arbiter::cli {

Result<ledger::FoldProof> read_proof_file(const std::string& path);
/// It appears whole or not at all.
Status write_proof_file(const std::string& path, const ledger::FoldProof& proof);

}  // namespace arbiter::cli
