#include "engine/ledger/verifier.h"

#include <algorithm>

#include "engine/crypto/merkle_log.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/fork.h"
#include "engine/ledger/receipt.h"
#include "engine/ledger/state_proof.h"

namespace arbiter::ledger {

Verifier::Verifier(Genesis genesis)
    : genesis_(std::make_shared<const Genesis>(std::move(genesis))) {
  for (const Genesis* one : lineage_of(*genesis_)) {
    if (one->fork) {
      Era& parent = eras_.back();
      const Header& shared = one->fork->round.header;
      // Reading the genesis checked them.
      for (const Handover& handover : one->fork->handovers)
        ARBITER_INVARIANT(static_cast<bool>(parent.succession.add(handover)));
      parent.last_round_id = shared.round_id;
      parent.roots.emplace(shared.round_id, shared.merkle_root());
    }
    const NetworkIds ids = one->ids();
    eras_.push_back({one, ids, Succession(ids, one->arbiter_set())});
  }
}

size_t Verifier::era_of(const Header& header) const {
  size_t era = 0;
  while (era + 1 < eras_.size() && eras_[era].ids != header.ids()) ++era;
  return era;
}

Status Verifier::check_shared(const Header& header) const {
  const Era& era = eras_[era_of(header)];
  if (header.round_id <= era.last_round_id) return {};
  return invalid("round {} is of the network {}, which this one left after round {}",
                 header.round_id, era.ids.network_id.hex(), era.last_round_id);
}

Status Verifier::pin(Checkpoint checkpoint) {
  ARBITER_TRY(verify_round(checkpoint.round, checkpoint.handovers));
  ARBITER_TRY(check_pinnable(checkpoint.round.header));
  checkpoint_ = std::move(checkpoint);
  return {};
}

Status Verifier::follow(Era& era, std::span<const Handover> handovers) {
  for (size_t i = 0; i < handovers.size(); ++i) {
    const Handover& handover = handovers[i];
    const uint64_t round_id = handover.round.header.round_id;
    if (i == era.succession.handovers().size()) {
      if (!era.roots.empty() && era.roots.rbegin()->first > round_id) {
        return invalid("it changes the arbiters in round {}, but they went on to certify round {}",
                       round_id, era.roots.rbegin()->first);
      }
      ARBITER_TRY(check_certified(era, handover.round));
      ARBITER_TRY(era.succession.add(handover));
    } else if (const Handover& known = era.succession.handovers()[i]; known != handover) {
      // Arbiters may hold different quorums for one round.
      if (known.round.header != handover.round.header || known.next_keys != handover.next_keys) {
        return invalid("its change of arbiters in round {} contradicts one seen before", round_id);
      }
      ARBITER_TRY(era.succession.check(handover.round));
    }
  }
  return {};
}

Status Verifier::check_certified(Era& era, const SignedHeader& round) {
  if (std::find(recent_.begin(), recent_.end(), round) != recent_.end()) return {};
  ARBITER_TRY(era.succession.check(round));
  const crypto::Hash root = round.header.merkle_root();
  if (const auto seen = era.roots.emplace(round.header.round_id, root).first;
      seen->second != root) {
    return invalid(
        "round {} is certified as {}, but was seen before as {}: its arbiters have signed twice",
        seen->first, root.hex(), seen->second.hex());
  }
  std::rotate(recent_.rbegin(), recent_.rbegin() + 1, recent_.rend());
  recent_.front() = round;
  return {};
}

Status Verifier::verify_round(const SignedHeader& round, std::span<const Handover> handovers) {
  ARBITER_TRY(check_shared(round.header));
  return check_round(round, handovers);
}

Status Verifier::check_round(const SignedHeader& round, std::span<const Handover> handovers) {
  Era& era = eras_[era_of(round.header)];
  ARBITER_TRY(follow(era, handovers));
  ARBITER_TRY(check_certified(era, round));
  if (handovers_before(era.succession.handovers(), round.header.round_id).size() !=
      handovers.size()) {
    return invalid("its changes of arbiters are not those before round {}", round.header.round_id);
  }
  return {};
}

bool Verifier::is_retired(const Header& header) const {
  if (!checkpoint_) return false;
  const size_t pinned_era = era_of(checkpoint_->round.header);
  if (era_of(header) != pinned_era) return era_of(header) < pinned_era;
  return handovers_before(checkpoint_->handovers, header.round_id).size() <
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
  Era& era = eras_[era_of(header)];
  if (later &&
      (later->header.round_id <= header.round_id || era_of(later->header) < era_of(header))) {
    return invalid("round {} does not follow round {}", later->header.round_id, header.round_id);
  }
  ARBITER_TRY(check_shared(header));
  ARBITER_TRY(check_round(later ? *later : receipt->round, receipt->handovers));
  if (later) ARBITER_TRY(check_certified(era, receipt->round));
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
  const std::string& tool = entry->request.tool;
  if (is_act(entry->request) && tool != kFiringTool && tool != kActivationTool)
    ARBITER_TRY(check_act(entry->request, era.ids));

  VerifiedReceipt verified{*std::move(entry), header};
  if (later) {
    consensus::RoundStamp stamp = later->header.stamp();
    // Retired keys could have signed any time, but none that is true lies past the checkpoint.
    if (is_retired(later->header))
      stamp.time_ms = std::min(stamp.time_ms, checkpoint_->round.header.time_ms);
    verified.finality = consensus::finality_of(
        header.stamp(), stamp, eras_[era_of(later->header)].genesis->dispute_window_ms);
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
  ARBITER_ASSIGN(kappa::QueryResult result,
                 evaluate_proved(*proof, *eras_[era_of(header)].genesis));
  return VerifiedQuery{proof->expression, std::move(result), header};
}

}  // namespace arbiter::ledger
