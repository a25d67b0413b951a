#include "engine/crypto/sha256.h"

// OpenSSL 3's EVP interface allocates for each digest, and most of ours are one or two blocks.
#define OPENSSL_API_COMPAT 10101
#include <openssl/sha.h>

#include "engine/crypto/sha256_kernel.h"

namespace arbiter::crypto {

using namespace std::string_view_literals;

namespace {

Hash hash_by_openssl(std::initializer_list<std::string_view> parts) {
  SHA256_CTX context;
  SHA256_Init(&context);
  for (const std::string_view part : parts) SHA256_Update(&context, part.data(), part.size());
  Hash hash;
  SHA256_Final(hash.bytes.data(), &context);
  return hash;
}

void hash_nodes_by_openssl(std::span<const NodeJob> jobs) {
  for (const NodeJob& job : jobs)
    *job.result = hash_by_openssl({"\1"sv, job.left->view(), job.right->view()});
}

const Sha256Kernel& fastest_kernel() {
  static const Sha256Kernel kKernel = x86_sha256() != nullptr ? *x86_sha256() : portable_sha256();
  return kKernel;
}

}  // namespace

const Sha256Kernel& portable_sha256() {
  static constexpr Sha256Kernel kKernel{hash_by_openssl, hash_nodes_by_openssl};
  return kKernel;
}

Hash sha256(std::initializer_list<std::string_view> parts) {
  return fastest_kernel().hash(parts);
}

Hash sha256(std::string_view bytes) {
  return sha256({bytes});
}

Hash hash_leaf(std::string_view bytes) {
  return sha256({"\0"sv, bytes});
}

Hash hash_node(const Hash& left, const Hash& right) {
  Hash hash;
  const NodeJob job{&left, &right, &hash};
  hash_nodes({&job, 1});
  return hash;
}

void hash_nodes(std::span<const NodeJob> jobs) {
  fastest_kernel().hash_nodes(jobs);
}

}  // namespace arbiter::crypto
