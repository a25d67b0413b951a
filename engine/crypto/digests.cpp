#include "engine/crypto/digests.h"

#include <sodium.h>

namespace arbiter::crypto {

Digest blake2b_256(std::string_view bytes) {
  // This picks the vectorised code. The portable code gives the same hash.
  [[maybe_unused]] static const int initialised = sodium_init();
  Digest digest;
  crypto_generichash_blake2b(digest.bytes.data(), Digest::kSize,
                             reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(), nullptr,
                             0);
  return digest;
}

}  // namespace arbiter::crypto
