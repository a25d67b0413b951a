#pragma once

#include <span>
#include <vector>

#include "engine/consensus/arbiter_set.h"
#include "engine/ledger/header.h"

namespace arbiter::ledger {

/// The last round of one set of arbiters, certified by them, and the keys of the next.
struct Handover {
  SignedHeader round;
  std::vector<crypto::PublicKey> next_keys;  ///< In byte order.

  bool operator==(const Handover&) const = default;
};

void write_handovers(codec::CborWriter& out, std::span<const Handover> handovers);
std::vector<Handover> read_handovers(codec::CborReader& in);

/// Those of `handovers`, which are in order, that lie before this round.
std::span<const Handover> handovers_before(std::span<const Handover> handovers, uint64_t round_id);

/// Who certifies which rounds, as far as a run of handovers from genesis shows.
class Succession {
 public:
  Succession(const NetworkIds& ids, consensus::ArbiterSet founders);

  /// Checks that the present arbiters certified it, and moves on.
  Status add(Handover handover);

  std::span<const Handover> handovers() const { return handovers_; }
  const consensus::ArbiterSet& arbiters_of(uint64_t round_id) const;
  /// That the round is of this network, and certified by the arbiters of its time.
  Status check(const SignedHeader& round) const;

 private:
  NetworkIds ids_;
  std::vector<Handover> handovers_;
  std::vector<consensus::ArbiterSet> sets_;  ///< One more than the handovers.
};

}  // namespace arbiter::ledger
