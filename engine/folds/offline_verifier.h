#pragma once

#include <functional>

#include "engine/ledger/certified_batch.h"
#include "engine/ledger/fold_proof.h"
#include "engine/ledger/fold_verdict.h"
#include "engine/ledger/network.h"

namespace arbiter::folds {

/// Shows a visitor the rounds of a ledger from round 1, and stops at its first error.
using ReadRounds =
    std::function<Status(const std::function<Status(const ledger::CertifiedBatch&)>& visit)>;

/// The verdict on a proof, from a ledger that is audited as far as the proof needs it. An error
/// says what is wrong with that ledger. It is read twice, since a fold may be registered after the
/// entries that it folds.
Result<ledger::Verdict> verify_offline(const ledger::FoldProof& proof,
                                       const ledger::Network& network, const ReadRounds& read,
                                       uint64_t hash_seed);

}  // namespace arbiter::folds
