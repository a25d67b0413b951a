#include "host/random.h"

#include <sodium.h>

#include "engine/diagnostics/invariant.h"

namespace arbiter::host {

void fill_random(std::span<uint8_t> bytes) {
  ARBITER_INVARIANT(sodium_init() >= 0);
  randombytes_buf(bytes.data(), bytes.size());
}

}  // namespace arbiter::host
