#pragma once

#include <string>
#include <vector>

#include "engine/ledger/handover.h"
#include "engine/ledger/round.h"

namespace arbiter::ledger {

inline constexpr uint64_t kSnapshotFormat = 1;

/// The first part of a snapshot. The others are lists of its state's items, in key order.
struct SnapshotHead {
  SignedHeader round;
  std::vector<Handover> handovers;  ///< All before the round, and its own if it is one.
  crypto::LogFrontier frontier;     ///< After the round.
};

std::string encode_snapshot_head(const SnapshotHead& head);
/// Checks it from the genesis on: the handovers, the certificate and the frontier.
Result<SnapshotHead> open_snapshot_head(std::string_view bytes, const Network& network);

std::string encode_snapshot_items(const std::vector<state::Item>& items);
Result<std::vector<state::Item>> decode_snapshot_items(std::string_view bytes);

}  // namespace arbiter::ledger
