#include "engine/ivm/primitives/hashes.h"

#include <algorithm>

#include <nettle/sha3.h>
#include <nettle/sm3.h>
#include <openssl/evp.h>
#include <openssl/sha.h>

#include "engine/ivm/format/norito.h"
#include "engine/ivm/primitives/openssl_context.h"
#include "engine/ivm/primitives/unsigned_bytes.h"

namespace arbiter::ivm {

crypto::Digest sha3_256(std::string_view bytes) {
  sha3_256_ctx context;
  sha3_256_init(&context);
  sha3_256_update(&context, bytes.size(), unsigned_bytes(bytes));
  crypto::Digest digest;
  sha3_256_digest(&context, crypto::Digest::kSize, digest.bytes.data());
  return digest;
}

crypto::Digest sm3(std::string_view bytes) {
  sm3_ctx context;
  sm3_init(&context);
  sm3_update(&context, bytes.size(), unsigned_bytes(bytes));
  crypto::Digest digest;
  sm3_digest(&context, crypto::Digest::kSize, digest.bytes.data());
  return digest;
}

crypto::Digest blake2s_256(std::string_view bytes) {
  static const EVP_MD* const kKind = EVP_MD_fetch(openssl_context(), "BLAKE2S-256", nullptr);
  crypto::Digest digest;
  ARBITER_INVARIANT(kKind != nullptr && EVP_Digest(bytes.data(), bytes.size(), digest.bytes.data(),
                                                   nullptr, kKind, nullptr) == 1);
  return digest;
}

// OpenSSL 3 deprecates the bare compression function, and has nothing in its place.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
void sha256_compress_block(Sha256State& state, std::string_view block) {
  ARBITER_INVARIANT(block.size() == kSha256BlockBytes);
  SHA256_CTX context{};
  std::ranges::copy(state, context.h);
  SHA256_Transform(&context, unsigned_bytes(block));
  std::ranges::copy(context.h, state.begin());
}
#pragma GCC diagnostic pop

void sha3_absorb_block(KeccakState& state, std::string_view block) {
  ARBITER_INVARIANT(block.size() == kSha3BlockBytes);
  sha3_state sponge;
  std::ranges::copy(state, sponge.a);
  for (size_t i = 0; i < kSha3BlockBytes / 8; ++i) {
    sponge.a[i] ^= norito::from_little_endian(block.substr(8 * i, 8));
  }
  sha3_permute(&sponge);
  std::ranges::copy(sponge.a, state.begin());
}

}  // namespace arbiter::ivm
