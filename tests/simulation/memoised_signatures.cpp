// Every node checks the same signatures, and that would be most of a run's time. The linker's
// --wrap sends libsodium's calls here, and each distinct one still goes to libsodium.

#include <cstring>
#include <string_view>
#include <unordered_map>

#include "engine/crypto/ed25519.h"
#include "engine/crypto/sha256.h"

namespace {

using arbiter::crypto::Hash;
using arbiter::crypto::sha256;
using arbiter::crypto::Signature;
using Bytes = const unsigned char*;
using Size = unsigned long long;

constexpr size_t kMaxRemembered = 200'000;

struct FirstWord {
  size_t operator()(const Hash& hash) const { return arbiter::codec::from_big_endian(hash.view()); }
};

std::string_view view_of(Bytes bytes, Size size) {
  return {reinterpret_cast<const char*>(bytes), size};
}

template <typename Value, typename Compute>
Value remembered(const Hash& arguments, const Compute& compute) {
  static std::unordered_map<Hash, Value, FirstWord> results;
  if (const auto found = results.find(arguments); found != results.end()) return found->second;
  if (results.size() == kMaxRemembered) results.clear();
  return results[arguments] = compute();
}

}  // namespace

extern "C" {

int __real_crypto_sign_detached(unsigned char*, Size*, Bytes, Size, Bytes);
int __real_crypto_sign_verify_detached(Bytes, Bytes, Size, Bytes);

int __wrap_crypto_sign_detached(unsigned char* out, Size* out_size, Bytes message, Size size,
                                Bytes secret) {
  const auto signature =
      remembered<Signature>(sha256({view_of(secret, 64), view_of(message, size)}), [&] {
        Signature made;
        __real_crypto_sign_detached(made.bytes.data(), nullptr, message, size, secret);
        return made;
      });
  std::memcpy(out, signature.bytes.data(), Signature::kSize);
  if (out_size != nullptr) *out_size = Signature::kSize;
  return 0;
}

int __wrap_crypto_sign_verify_detached(Bytes signature, Bytes message, Size size, Bytes key) {
  return remembered<int>(
      sha256({view_of(signature, 64), view_of(key, 32), view_of(message, size)}),
      [&] { return __real_crypto_sign_verify_detached(signature, message, size, key); });
}
}
