#pragma once

#include <optional>
#include <string_view>

#include "engine/crypto/ed25519.h"

/// ECVRF-EDWARDS25519-SHA512-TAI, of RFC 9381. A key has exactly one output for each input, which
/// only the holder of the secret can work out, and which anyone can verify.
namespace arbiter::crypto {

using VrfProof = codec::FixedBytes<struct VrfProofTag, 80>;
using VrfOutput = codec::FixedBytes<struct VrfOutputTag, 64>;

/// The key must not also sign messages of 32 bytes that others choose: a signature and a proof
/// could then share a nonce, and give the secret away.
VrfProof vrf_prove(const SigningKey& key, std::string_view input);

/// Nothing for a proof that does not hold, or a key that `is_valid` refuses.
std::optional<VrfOutput> vrf_verify(const PublicKey& key, std::string_view input,
                                    const VrfProof& proof);

}  // namespace arbiter::crypto
