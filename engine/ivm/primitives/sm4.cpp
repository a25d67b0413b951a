// The cipher is OpenSSL's. The modes are Nettle's, as OpenSSL 3.0 has neither for SM4.

#include "engine/ivm/primitives/sm4.h"

#include <memory>

#include <nettle/ccm.h>
#include <nettle/gcm.h>
#include <openssl/evp.h>

#include "engine/ivm/primitives/openssl_context.h"
#include "engine/ivm/primitives/unsigned_bytes.h"

namespace arbiter::ivm {
namespace {

constexpr size_t kSm4BlockBytes = 16;

class Sm4Cipher {
 public:
  explicit Sm4Cipher(std::string_view key) {
    static const EVP_CIPHER* const kKind = EVP_CIPHER_fetch(openssl_context(), "SM4-ECB", nullptr);
    ARBITER_INVARIANT(kKind != nullptr && context_ != nullptr);
    ARBITER_INVARIANT(
        EVP_EncryptInit_ex2(context_.get(), kKind, unsigned_bytes(key), nullptr, nullptr) == 1);
  }

  /// A nettle_cipher_func, on whole blocks.
  static void encrypt(const void* cipher, size_t size_bytes, uint8_t* to, const uint8_t* from) {
    const int size = static_cast<int>(size_bytes);
    int written = 0;
    EVP_CIPHER_CTX* context = static_cast<const Sm4Cipher*>(cipher)->context_.get();
    ARBITER_INVARIANT(EVP_EncryptUpdate(context, to, &written, from, size) == 1 && written == size);
  }

 private:
  std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> context_{EVP_CIPHER_CTX_new(),
                                                                           EVP_CIPHER_CTX_free};
};

/// Nettle aborts on each of these.
Status check_sizes(const Sm4Parameters& given, size_t text_bytes) {
  const size_t nonce_bytes = given.nonce.size();
  if (given.key.size() != kSm4BlockBytes) {
    return invalid("the key has {} bytes, not {}", given.key.size(), kSm4BlockBytes);
  }
  if (given.tag_bytes < 4 || given.tag_bytes > kSm4BlockBytes || given.tag_bytes % 2 != 0) {
    return invalid("a tag has an even number of bytes from 4 to 16, not {}", given.tag_bytes);
  }
  if (given.mode == Sm4Parameters::Mode::kGcm) {
    if (nonce_bytes == GCM_IV_SIZE) return {};
    return invalid("the nonce has {} bytes, not {}", nonce_bytes, GCM_IV_SIZE);
  }
  if (nonce_bytes < 7 || nonce_bytes > 13) {
    return invalid("the nonce has {} bytes, not 7 to 13", nonce_bytes);
  }
  // The text's size must fit in what the nonce leaves of 15 bytes.
  if (nonce_bytes == 7 || text_bytes >> (8 * (15 - nonce_bytes)) == 0) return {};
  return invalid("the text is too long for a nonce of {} bytes", nonce_bytes);
}

/// The other text, and then the tag.
std::string transformed(const Sm4Parameters& given, std::string_view text, bool seals) {
  const Sm4Cipher cipher(given.key);
  const auto encrypt = &Sm4Cipher::encrypt;
  const uint8_t* nonce = unsigned_bytes(given.nonce);
  const uint8_t* associated = unsigned_bytes(given.associated);
  std::string result(text.size() + given.tag_bytes, '\0');
  uint8_t* to = writable_bytes(result);
  if (given.mode == Sm4Parameters::Mode::kGcm) {
    gcm_key key;
    gcm_ctx gcm;
    gcm_set_key(&key, &cipher, encrypt);
    gcm_set_iv(&gcm, &key, given.nonce.size(), nonce);
    gcm_update(&gcm, &key, given.associated.size(), associated);
    (seals ? gcm_encrypt : gcm_decrypt)(&gcm, &key, &cipher, encrypt, text.size(), to,
                                        unsigned_bytes(text));
    gcm_digest(&gcm, &key, &cipher, encrypt, given.tag_bytes, to + text.size());
    return result;
  }
  ccm_ctx ccm;
  ccm_set_nonce(&ccm, &cipher, encrypt, given.nonce.size(), nonce, given.associated.size(),
                text.size(), given.tag_bytes);
  ccm_update(&ccm, &cipher, encrypt, given.associated.size(), associated);
  (seals ? ccm_encrypt : ccm_decrypt)(&ccm, &cipher, encrypt, text.size(), to,
                                      unsigned_bytes(text));
  ccm_digest(&ccm, &cipher, encrypt, given.tag_bytes, to + text.size());
  return result;
}

}  // namespace

Result<std::string> sm4_seal(const Sm4Parameters& parameters, std::string_view plaintext) {
  ARBITER_TRY(check_sizes(parameters, plaintext.size()));
  return transformed(parameters, plaintext, true);
}

Result<std::optional<std::string>> sm4_open(const Sm4Parameters& parameters,
                                            std::string_view sealed) {
  if (sealed.size() < parameters.tag_bytes) return invalid("the text is shorter than its tag");
  const size_t size = sealed.size() - parameters.tag_bytes;
  ARBITER_TRY(check_sizes(parameters, size));
  const std::string opened = transformed(parameters, sealed.substr(0, size), false);
  return opened.ends_with(sealed.substr(size)) ? std::optional(opened.substr(0, size))
                                               : std::nullopt;
}

}  // namespace arbiter::ivm
