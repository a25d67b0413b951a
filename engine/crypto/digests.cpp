#include "engine/crypto/digests.h"

// As in sha256.cpp. The two are compiled in one batch, and the first OpenSSL header decides.
#define OPENSSL_API_COMPAT 10101
#include <openssl/evp.h>
#include <sodium.h>

#include "engine/diagnostics/invariant.h"

namespace arbiter::crypto {
namespace {

Digest openssl_digest(const EVP_MD* kind, std::string_view bytes) {
  Digest digest;
  const int done =
      EVP_Digest(bytes.data(), bytes.size(), digest.bytes.data(), nullptr, kind, nullptr);
  ARBITER_INVARIANT(done == 1);
  return digest;
}

}  // namespace

Digest blake2b_256(std::string_view bytes) {
  // This picks the vectorised code. The portable code gives the same hash.
  [[maybe_unused]] static const int initialised = sodium_init();
  Digest digest;
  crypto_generichash_blake2b(digest.bytes.data(), Digest::kSize,
                             reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(), nullptr,
                             0);
  return digest;
}

Digest sha3_256(std::string_view bytes) {
  return openssl_digest(EVP_sha3_256(), bytes);
}

Digest sm3(std::string_view bytes) {
  return openssl_digest(EVP_sm3(), bytes);
}

}  // namespace arbiter::crypto
