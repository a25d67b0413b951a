#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "bench/workloads/agents.h"
#include "engine/ivm/primitives/vrf.h"

namespace arbiter::bench {

/// A true claim, by a key of its own.
struct ProvenInput {
  /// `kind` is the variant.
  ProvenInput(uint64_t kind, std::string text, Random& random);

  ivm::VrfClaim claim() const { return {variant, key, proof, "", input}; }

  uint64_t variant;
  std::string input;
  std::string key;
  std::string proof;
};

/// What `vrf_verify_batch` takes.
std::string frame_vrf_batch(const std::vector<ProvenInput>& items);

}  // namespace arbiter::bench
