#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "engine/consensus/evidence.h"

namespace arbiter::cli {

inline constexpr size_t kMaxRoundFileBytes = size_t{64} << 20;

/// The votes in a file of `round N --json` lines, which must all be of this network.
Result<std::vector<consensus::SignedBallot>> read_votes(const std::string& path,
                                                        const ForkId& fork_id);

/// One piece, from the earliest such round, for each key that signed two results of a round. Votes
/// with a wrong signature prove nothing, and are passed over.
std::vector<consensus::Evidence> find_evidence(std::vector<consensus::SignedBallot> votes);

}  // namespace arbiter::cli
