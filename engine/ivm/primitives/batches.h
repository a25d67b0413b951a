#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/ivm/primitives/signatures.h"
#include "engine/ivm/primitives/vrf.h"

/// Upstream's Norito frames for checking proofs and signatures. What is read points into the frame.
namespace arbiter::ivm {

inline constexpr size_t kMaxBatchItems = 512;

/// A VrfVerifyRequest.
Result<VrfClaim> read_vrf_request(std::string_view framed);
/// A VrfVerifyBatchRequest.
Result<std::vector<VrfClaim>> read_vrf_batch(std::string_view framed);
/// A Vec<[u8; 32]>.
std::string frame_vrf_outputs(const std::vector<IrohaHash>& outputs);

/// An Ed25519BatchRequest. Its seed is ignored, as each signature is checked alone.
Result<std::vector<SignedMessage>> read_ed25519_batch(std::string_view framed);

}  // namespace arbiter::ivm
