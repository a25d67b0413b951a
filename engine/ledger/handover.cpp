#include "engine/ledger/handover.h"

#include <algorithm>

#include "engine/ledger/roster.h"

namespace arbiter::ledger {

void write_handovers(codec::CborWriter& out, std::span<const Handover> handovers) {
  out.array(handovers.size());
  for (const Handover& handover : handovers) {
    write_signed_header(out.array(2), handover.round);
    out.array(handover.next_keys.size());
    for (const crypto::PublicKey& key : handover.next_keys) out.bytes(key.view());
  }
}

std::vector<Handover> read_handovers(codec::CborReader& in) {
  std::vector<Handover> handovers;
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(2);
    Handover& handover = handovers.emplace_back(Handover{read_signed_header(in)});
    std::vector<crypto::PublicKey>& keys = handover.next_keys;
    for (size_t count = in.array(); count > 0 && in.ok(); --count) {
      keys.push_back(in.fixed<crypto::PublicKey>());
    }
    if (keys.empty() || keys.size() > kMaxArbiters ||
        std::adjacent_find(keys.begin(), keys.end(), std::greater_equal()) != keys.end()) {
      in.fail("a handover's keys are repeated, out of order, or too many or few");
    }
  }
  return handovers;
}

std::span<const Handover> handovers_before(std::span<const Handover> handovers, uint64_t round_id) {
  const auto end = std::partition_point(
      handovers.begin(), handovers.end(),
      [&](const Handover& one) { return one.round.header.round_id < round_id; });
  return {handovers.begin(), end};
}

Succession::Succession(const NetworkIds& ids, consensus::ArbiterSet founders)
    : ids_(ids), sets_{std::move(founders)} {}

Status Succession::add(Handover handover) {
  const Header& header = handover.round.header;
  consensus::ArbiterSet next(handover.next_keys);
  if (handovers_before(handovers_, header.round_id).size() < handovers_.size()) {
    return invalid("the change of arbiters in round {} is out of order", header.round_id);
  }
  ARBITER_TRY(check(handover.round));
  if (!header.changes_arbiters() || header.next_arbiter_set != next.hash()) {
    return invalid("round {} does not hand over to these arbiters", header.round_id);
  }
  handovers_.push_back(std::move(handover));
  sets_.push_back(std::move(next));
  return {};
}

const consensus::ArbiterSet& Succession::arbiters_of(uint64_t round_id) const {
  return sets_[handovers_before(handovers_, round_id).size()];
}

Status Succession::check(const SignedHeader& round) const {
  const Header& header = round.header;
  if (header.ids() != ids_) {
    return invalid("it is from the network {}, and this genesis is of {}",
                   header.network_id().hex(), ids_.network_id.hex());
  }
  const consensus::ArbiterSet& arbiters = arbiters_of(header.round_id);
  if (header.arbiter_set != arbiters.hash()) {
    return invalid("round {} names other arbiters than the network had then", header.round_id);
  }
  if (const Status checked = arbiters.check_certificate(header.ballot(), round.votes); !checked) {
    return checked.error().at(fmt::format("round {} is not certified", header.round_id));
  }
  return {};
}

}  // namespace arbiter::ledger
