#include "engine/crypto/sha256.h"

// OpenSSL 3's EVP interface allocates for each digest, and most of ours are one or two blocks.
#define OPENSSL_API_COMPAT 10101
#include <openssl/sha.h>

namespace arbiter::crypto {

using namespace std::string_view_literals;

Hash sha256(std::initializer_list<std::string_view> parts) {
  SHA256_CTX context;
  SHA256_Init(&context);
  for (const std::string_view part : parts) SHA256_Update(&context, part.data(), part.size());
  Hash hash;
  SHA256_Final(hash.bytes.data(), &context);
  return hash;
}

Hash sha256(std::string_view bytes) {
  return sha256({bytes});
}

Hash hash_leaf(std::string_view bytes) {
  return sha256({"\0"sv, bytes});
}

Hash hash_node(const Hash& left, const Hash& right) {
  return sha256({"\1"sv, left.view(), right.view()});
}

}  // namespace arbiter::crypto
