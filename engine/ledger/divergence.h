#pragma once

#include <string>
#include <vector>

#include "engine/ledger/round_account.h"

namespace arbiter::ledger {

inline constexpr uint64_t kBundleFormat = 1;

/// A round on which an arbiter differs from a certificate, with all that it takes to run it again.
struct DivergenceBundle {
  Genesis genesis;
  Head parent;
  std::vector<state::Item> reads;  ///< What the round reads of that arbiter's state before it.
  RoundAccount ours;
  RoundAccount certified;
};

std::string encode_bundle(const DivergenceBundle& bundle);
Result<DivergenceBundle> decode_bundle(std::string_view bytes);

/// The `reads` of running `record` on `state`.
std::vector<state::Item> reads_of(const Network& network, const Header& parent,
                                  const state::View& state, const LogRecord& record);

struct Replay {
  Difference difference;  ///< Between the arbiter and the certificate.
  // Whose entries and changes this program gives, from the arbiter's batch and state.
  bool agrees_with_arbiter = false;
  bool agrees_with_certificate = false;
  std::string conclusion;  ///< The likely cause, for people.
};

Result<Replay> replay_bundle(const DivergenceBundle& bundle);

}  // namespace arbiter::ledger
