#include "daemon/rounds/answer.h"

#include <algorithm>

#include "engine/ledger/receipt.h"

namespace arbiter::daemon {

Answer answer_of(ledger::Entry entry, consensus::Finality asked) {
  const auto level =
      std::max({consensus::Finality::kQuorum, asked, entry.outcome.required_finality});
  return {entry.index, entry.round_id, std::move(entry.outcome), level};
}

ledger::Entry entry_at(const storage::StoredRound& stored, uint64_t index) {
  Result<ledger::Entry> entry = ledger::decode_entry(stored.round.entry(index));
  if (entry) return *std::move(entry);
  throw storage::Failure(error(ErrorCode::kCorrupt, "entry {}: {}", index, entry.error().message));
}

std::string ReceiptMaker::make(const storage::StoredRound& stored,
                               const storage::StoredRound* later, uint64_t index) {
  const std::pair ids(stored.header().round_id, later != nullptr ? later->header().round_id : 0);
  if (encoded_rounds_.empty() || ids != round_ids_) {
    const auto later_header = later != nullptr ? later->signed_header() : ledger::SignedHeader();
    encoded_rounds_ = ledger::encode_receipt_rounds(stored.signed_header(),
                                                    later != nullptr ? &later_header : nullptr);
    round_ids_ = ids;
  }
  return stored.round.receipt(index, encoded_rounds_);
}

}  // namespace arbiter::daemon
