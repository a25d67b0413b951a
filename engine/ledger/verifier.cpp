#include "engine/ledger/verifier.h"

#include <algorithm>

#include "engine/crypto/merkle_log.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/receipt.h"
#include "engine/ledger/state_proof.h"

namespace arbiter::ledger {

Verifier::Verifier(Genesis genesis)
    : genesis_(std::move(genesis)),
      fork_id_(genesis_.fork_id()),
      succession_(fork_id_, genesis_.arbiter_set()) {}

Status Verifier::pin(Checkpoint checkpoint) {
  ARBITER_TRY(verify_round(checkpoint.round, checkpoint.handovers));
  checkpoint_ = std::move(checkpoint);
  return {};
}

Status Verifier::follow(std::span<const Handover> handovers) {
  for (size_t i = 0; i < handovers.size(); ++i) {
    const Handover& handover = handovers[i];
    const uint64_t round_id = handover.round.header.round_id;
    if (i == succession_.handovers().size()) {
      if (!roots_.empty() && roots_.rbegin()->first > round_id) {
        return invalid("it changes the arbiters in round {}, but they went on to certify round {}",
                       round_id, roots_.rbegin()->first);
      }
      ARBITER_TRY(check_certified(handover.round));
      ARBITER_TRY(succession_.add(handover));
    } else if (const Handover& known = succession_.handovers()[i]; known != handover) {
      // Arbiters may hold different quorums for one round.
      if (known.round.header != handover.round.header || known.next_keys != handover.next_keys) {
        return invalid("its change of arbiters in round {} contradicts one seen before", round_id);
      }
      ARBITER_TRY(succession_.check(handover.round));
    }
  }
  return {};
}

Status Verifier::check_certified(const SignedHeader& round) {
  if (std::find(recent_.begin(), recent_.end(), round) != recent_.end()) return {};
  ARBITER_TRY(succession_.check(round));
  const crypto::Hash root = round.header.merkle_root();
  if (const auto seen = roots_.emplace(round.header.round_id, root).first; seen->second != root) {
    return invalid(
        "round {} is certified as {}, but was seen before as {}: its arbiters have signed twice",
        seen->first, root.hex(), seen->second.hex());
  }
  std::rotate(recent_.rbegin(), recent_.rbegin() + 1, recent_.rend());
  recent_.front() = round;
  return {};
}

Status Verifier::verify_round(const SignedHeader& round, std::span<const Handover> handovers) {
  ARBITER_TRY(follow(handovers));
  ARBITER_TRY(check_certified(round));
  if (handovers_before(succession_.handovers(), round.header.round_id).size() != handovers.size()) {
    return invalid("its changes of arbiters are not those before round {}", round.header.round_id);
  }
  return {};
}

bool Verifier::is_retired(const Header& header) const {
  return checkpoint_ && handovers_before(checkpoint_->handovers, header.round_id).size() <
                            checkpoint_->handovers.size();
}

Status Verifier::check_link(const Header& header) const {
  const Header& pinned = checkpoint_->round.header;
  const auto link = checkpoint_->links.find(header.ledger_size);
  if (link == checkpoint_->links.end()) {
    return invalid(
        "round {} is signed by arbiters who have since changed, and the checkpoint has "
        "no link to it; make one with this receipt",
        header.round_id);
  }
  if (!crypto::verify_consistency(header.ledger_size, pinned.ledger_size, header.ledger_root,
                                  pinned.ledger_root, link->second)) {
    return invalid("round {} does not lead to the checkpoint's round {}: it is a false past",
                   header.round_id, pinned.round_id);
  }
  return {};
}

Result<VerifiedReceipt> Verifier::verify_receipt(std::string_view bytes) {
  const Result<Receipt> receipt = decode_receipt(bytes);
  if (!receipt) return receipt.error().at("the receipt cannot be read");
  const Header& header = receipt->round.header;
  const std::optional<SignedHeader>& later = receipt->later_round;
  if (later && later->header.round_id <= header.round_id) {
    return invalid("round {} does not follow round {}", later->header.round_id, header.round_id);
  }
  ARBITER_TRY(verify_round(later ? *later : receipt->round, receipt->handovers));
  if (later) ARBITER_TRY(check_certified(receipt->round));
  if (is_retired(header)) ARBITER_TRY(check_link(header));

  Result<Entry> entry = decode_entry(receipt->entry);
  if (!entry) return entry.error().at("the receipt's entry cannot be read");
  if (!crypto::verify_inclusion(entry->index, header.ledger_size, crypto::hash_leaf(receipt->entry),
                                receipt->inclusion_proof, header.ledger_root)) {
    return invalid("the entry is not in the ledger that round {} signed", header.round_id);
  }
  if (entry->round_id != header.round_id || entry->time_ms != header.time_ms) {
    return invalid("the entry is not of round {}", header.round_id);
  }
  if (is_act(entry->request) && entry->request.tool != kFiringTool)
    ARBITER_TRY(check_act(entry->request, fork_id_));

  VerifiedReceipt verified{*std::move(entry), header};
  if (later) {
    consensus::RoundStamp stamp = later->header.stamp();
    // Retired keys could have signed any time, but none that is true lies past the checkpoint.
    if (is_retired(later->header))
      stamp.time_ms = std::min(stamp.time_ms, checkpoint_->round.header.time_ms);
    verified.finality = consensus::finality_of(header.stamp(), stamp, genesis_.dispute_window_ms);
  }
  return verified;
}

Result<VerifiedQuery> Verifier::verify_state_proof(std::string_view bytes) {
  const Result<StateProof> proof = decode_state_proof(bytes);
  if (!proof) return proof.error().at("the state proof cannot be read");
  ARBITER_TRY(verify_round(proof->round, proof->handovers));
  const Header& header = proof->round.header;
  if (is_retired(header)) {
    return invalid(
        "round {} is signed by arbiters who have since changed, and a checkpoint cannot "
        "vouch for its state",
        header.round_id);
  }
  ARBITER_ASSIGN(kappa::QueryResult result, evaluate_proved(*proof, genesis_));
  return VerifiedQuery{proof->expression, std::move(result), header};
}

}  // namespace arbiter::ledger
