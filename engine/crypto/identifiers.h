#pragma once

#include "engine/codec/bytes.h"

namespace arbiter {

/// What votes name. The first is the network id; a fork's does not cover its arbiters or settings.
using ForkId = codec::FixedBytes<struct ForkIdTag, 32>;

/// The hash of the canonical genesis, which all else that is signed names.
using NetworkId = ForkId;

/// The two are equal unless the network is a fork.
struct NetworkIds {
  ForkId fork_id;
  NetworkId network_id;

  bool operator==(const NetworkIds&) const = default;
};

/// A ruleset's `rule_version_hash`.
using RuleVersion = codec::FixedBytes<struct RuleVersionTag, 32>;

}  // namespace arbiter
