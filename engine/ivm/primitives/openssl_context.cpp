#include "engine/ivm/primitives/openssl_context.h"

#include <openssl/crypto.h>
#include <openssl/provider.h>

#include "engine/diagnostics/invariant.h"

namespace arbiter::ivm {

OSSL_LIB_CTX* openssl_context() {
  static OSSL_LIB_CTX* const kContext = [] {
    OSSL_LIB_CTX* context = OSSL_LIB_CTX_new();
    ARBITER_INVARIANT(context != nullptr && OSSL_PROVIDER_load(context, "default") != nullptr);
    return context;
  }();
  return kContext;
}

}  // namespace arbiter::ivm
