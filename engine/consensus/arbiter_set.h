#pragma once

#include <span>
#include <vector>

#include "engine/consensus/vote.h"
#include "engine/diagnostics/result.h"

namespace arbiter::consensus {

/// The keys whose votes count.
class ArbiterSet {
 public:
  /// The keys must differ. Their order does not matter.
  explicit ArbiterSet(std::vector<crypto::PublicKey> keys);

  /// In byte order.
  std::span<const crypto::PublicKey> keys() const { return keys_; }
  size_t quorum() const;
  const crypto::Hash& hash() const { return hash_; }
  bool contains(const crypto::PublicKey& key) const;

  /// A certificate is a quorum of members' votes in rising key order, and nothing else.
  Status check_certificate(const Ballot& ballot, std::span<const Vote> votes) const;

 private:
  std::vector<crypto::PublicKey> keys_;
  crypto::Hash hash_;
};

}  // namespace arbiter::consensus
