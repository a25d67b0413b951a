#pragma once

#include "engine/codec/bytes.h"

namespace arbiter {

/// Names a network. The first is the hash of the canonical genesis.
using ForkId = codec::FixedBytes<struct ForkIdTag, 32>;

/// A ruleset's `rule_version_hash`.
using RuleVersion = codec::FixedBytes<struct RuleVersionTag, 32>;

}  // namespace arbiter
