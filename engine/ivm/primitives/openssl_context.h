#pragma once

#include <openssl/types.h>

namespace arbiter::ivm {

/// OpenSSL with its built-in algorithms alone. Unlike the default context it reads no
/// configuration, by which one machine could lack or replace an algorithm.
OSSL_LIB_CTX* openssl_context();

}  // namespace arbiter::ivm
