#pragma once

#include <span>

#include "engine/crypto/sha256.h"

namespace arbiter::crypto {

/// A `hash_node` to be done. `result` may not be an input of another job in the same call.
struct NodeJob {
  const Hash* left = nullptr;
  const Hash* right = nullptr;
  Hash* result = nullptr;
};

/// Faster than one at a time, where the processor can work on two.
void hash_nodes(std::span<const NodeJob> jobs);

/// One way to compute SHA-256. All give the same hashes.
struct Sha256Kernel {
  Hash (*hash)(std::initializer_list<std::string_view> parts);
  void (*hash_nodes)(std::span<const NodeJob> jobs);
};

/// OpenSSL's.
const Sha256Kernel& portable_sha256();
/// On x86's SHA extensions, or null where there are none. OpenSSL uses them too, but most of our
/// messages are two blocks, and its bookkeeping takes as long as they do.
const Sha256Kernel* x86_sha256();

}  // namespace arbiter::crypto
