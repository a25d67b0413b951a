#pragma once

#include <string_view>

#include "engine/diagnostics/result.h"

/// The signatures that contracts check. Each function fails for a key that is no point of its
/// curve, or for a signature that does not have 64 bytes. Otherwise it says whether it holds.
namespace arbiter::ivm {

struct SignedMessage {
  std::string_view message;
  std::string_view signature;
  std::string_view key;
};

/// S·B = R + h·A with no cofactor, for a reduced S, and R and A of large order in their one
/// spelling. Libraries, and versions of one library, differ on each of these points.
Result<bool> verify_ed25519(const SignedMessage& claim);

/// ECDSA on SHA-256, with a compressed key. The signature is r and then the lower of its two s.
Result<bool> verify_secp256k1(const SignedMessage& claim);

inline constexpr std::string_view kDefaultSm2Signer = "1234567812345678";

/// SM2 on SM3, with a compressed or uncompressed key. `signer` has under 8,192 bytes.
Result<bool> verify_sm2(const SignedMessage& claim, std::string_view signer);

}  // namespace arbiter::ivm
