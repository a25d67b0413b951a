#include "engine/ledger/verifier.h"

#include <algorithm>

#include "engine/crypto/merkle_log.h"
#include "engine/ledger/receipt.h"
#include "engine/ledger/state_proof.h"

namespace arbiter::ledger {

Verifier::Verifier(Genesis genesis)
    : genesis_(std::move(genesis)),
      fork_id_(genesis_.fork_id()),
      arbiters_(genesis_.arbiter_set()) {}

Status Verifier::verify_round(const SignedHeader& round) {
  if (std::find(certified_.begin(), certified_.end(), round) != certified_.end()) return {};
  const Header& header = round.header;
  if (header.fork_id != fork_id_) {
    return invalid("it is from the network {}, and this genesis is of {}", header.fork_id.hex(),
                   fork_id_.hex());
  }
  if (header.arbiter_set != arbiters_.hash()) {
    return invalid("round {} has other arbiters than the genesis", header.round_id);
  }
  if (const Status checked = arbiters_.check_certificate(header.ballot(), round.votes); !checked) {
    return checked.error().at(fmt::format("round {} is not certified", header.round_id));
  }
  std::rotate(certified_.rbegin(), certified_.rbegin() + 1, certified_.rend());
  certified_.front() = round;
  return {};
}

Result<VerifiedReceipt> Verifier::verify_receipt(std::string_view bytes) {
  const Result<Receipt> receipt = decode_receipt(bytes);
  if (!receipt) return receipt.error().at("the receipt cannot be read");
  const Header& header = receipt->round.header;
  ARBITER_TRY(verify_round(receipt->round));

  Result<Entry> entry = decode_entry(receipt->entry);
  if (!entry) return entry.error().at("the receipt's entry cannot be read");
  if (!crypto::verify_inclusion(entry->index, header.ledger_size, crypto::hash_leaf(receipt->entry),
                                receipt->inclusion_proof, header.ledger_root)) {
    return invalid("the entry is not in the ledger that round {} signed", header.round_id);
  }
  if (entry->round_id != header.round_id) {
    return invalid("the entry is of round {}, not {}", entry->round_id, header.round_id);
  }

  VerifiedReceipt verified{*std::move(entry), header};
  if (const std::optional<SignedHeader>& later = receipt->later_round) {
    ARBITER_TRY(verify_round(*later));
    if (later->header.round_id <= header.round_id) {
      return invalid("round {} does not follow round {}", later->header.round_id, header.round_id);
    }
    verified.finality =
        consensus::finality_of(header.stamp(), later->header.stamp(), genesis_.dispute_window_ms);
  }
  return verified;
}

Result<VerifiedQuery> Verifier::verify_state_proof(std::string_view bytes) {
  const Result<StateProof> proof = decode_state_proof(bytes);
  if (!proof) return proof.error().at("the state proof cannot be read");
  ARBITER_TRY(verify_round(proof->round));
  const Header& header = proof->round.header;
  ARBITER_ASSIGN(kappa::QueryResult result,
                 evaluate_proved(*proof, genesis_.context_at(header.time_ms)));
  return VerifiedQuery{proof->expression, std::move(result), header};
}

}  // namespace arbiter::ledger
