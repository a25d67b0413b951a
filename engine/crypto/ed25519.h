#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "engine/codec/bytes.h"

namespace arbiter::crypto {

using PublicKey = codec::FixedBytes<struct PublicKeyTag, 32>;
using Signature = codec::FixedBytes<struct SignatureTag, 64>;
using Seed = codec::FixedBytes<struct SeedTag, 32>;

/// An Ed25519 secret key. It wipes itself, and has no way to print the secret.
class SigningKey {
 public:
  explicit SigningKey(const Seed& seed);
  SigningKey(const SigningKey&) = default;
  SigningKey& operator=(const SigningKey&) = default;
  ~SigningKey();

  const PublicKey& public_key() const { return public_key_; }
  /// The same message always gets the same signature.
  Signature sign(std::string_view message) const;

 private:
  friend class EcvrfSecret;

  std::array<uint8_t, 64> secret_{};
  PublicKey public_key_;
};

/// Refuses non-canonical encodings and keys of small order, so a signature cannot be reshaped.
bool verify(const PublicKey& key, std::string_view message, const Signature& signature);

/// False for bytes that no secret key could have as its public key.
bool is_valid(const PublicKey& key);

}  // namespace arbiter::crypto
