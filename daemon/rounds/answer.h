#pragma once

#include <functional>
#include <string>

#include "engine/ledger/entry.h"
#include "storage/round_log.h"

namespace arbiter::daemon {

/// A recorded decision, as its caller gets it.
struct Answer {
  uint64_t index = 0;
  uint64_t round_id = 0;
  kappa::Decision outcome;
  /// What the receipt proves; until there is one, the level that is waited for.
  consensus::Finality finality = consensus::Finality::kQuorum;
  std::string receipt;
  bool repeated = false;
};

template <typename T>
using Reply = std::function<void(Result<T>)>;

/// Without its receipt, and at the highest of QUORUM, `asked` and the level that the rule requires.
Answer answer_of(ledger::Entry entry, consensus::Finality asked);

/// Throws storage::Failure if it does not decode. The round must hold `index`.
ledger::Entry entry_at(const storage::StoredRound& stored, uint64_t index);

/// Makes receipts, encoding the signed headers once for a run of answers that share them.
class ReceiptMaker {
 public:
  /// `later` is the certified round that proves a level above QUORUM, or null.
  std::string make(const storage::StoredRound& stored, const storage::StoredRound* later,
                   uint64_t index);

 private:
  /// The round and the later one, which is never round 0.
  std::pair<uint64_t, uint64_t> round_ids_;
  std::string encoded_rounds_;
};

}  // namespace arbiter::daemon
