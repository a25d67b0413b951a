#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/ivm/format/tlv.h"

/// Upstream's VRF. A proof is a BLS signature of a hash of the chain's id and the input, and the
/// output is a hash of the proof.
namespace arbiter::ivm {

inline constexpr uint64_t kVrfProofInG2 = 1;  ///< A key of 48 bytes, and a proof of 96.
inline constexpr uint64_t kVrfProofInG1 = 2;  ///< A key of 96 bytes, and a proof of 48.

inline constexpr std::string_view kVrfTagInG1 = "BLS12381G1_XMD:SHA-256_SSWU_RO_IROHA_VRF_V1";
inline constexpr std::string_view kVrfTagInG2 = "BLS12381G2_XMD:SHA-256_SSWU_RO_IROHA_VRF_V1";

struct VrfClaim {
  uint64_t variant = 0;
  std::string_view key;
  std::string_view proof;
  std::string_view chain;
  std::string_view input;

  /// What the prover hashes onto the curve.
  IrohaHash message() const;
};

/// The output, or nothing when the proof does not hold. It fails for another variant, and for a key
/// or a proof that is not a point of its subgroup or is infinity, which would prove any input.
Result<std::optional<IrohaHash>> verify_vrf(const VrfClaim& claim);

}  // namespace arbiter::ivm
