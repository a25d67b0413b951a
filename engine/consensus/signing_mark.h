#pragma once

#include <cstdint>

#include "engine/crypto/identifiers.h"
#include "engine/crypto/sha256.h"

namespace arbiter::consensus {

/// All that a key may ever have signed, in a few bytes. Since each root covers its parent's, a
/// chain that holds this root holds every vote of the key after `floor`.
struct SigningMark {
  NetworkId network_id;
  uint64_t round_id = 0;  ///< 0 for a key that has signed nothing.
  crypto::Hash merkle_root;
  uint64_t floor = 0;  ///< Rounds up to this one may have been signed on another branch.

  bool operator==(const SigningMark&) const = default;
};

}  // namespace arbiter::consensus
