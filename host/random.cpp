#include "host/random.h"

#include <sodium.h>

#include "engine/diagnostics/invariant.h"

namespace arbiter::host {

void fill_random(std::span<uint8_t> bytes) {
  ARBITER_INVARIANT(sodium_init() >= 0);
  randombytes_buf(bytes.data(), bytes.size());
}

uint64_t random_number() {
  uint64_t number = 0;
  fill_random({reinterpret_cast<uint8_t*>(&number), sizeof number});
  return number;
}

}  // namespace arbiter::host
