#pragma once

#include <cstdint>
#include <span>

namespace arbiter::host {

/// From the operating system; fit for keys.
void fill_random(std::span<uint8_t> bytes);

uint64_t random_number();

/// For a codec::FixedBytes.
template <typename Fixed>
Fixed random_bytes() {
  Fixed fixed;
  fill_random(fixed.bytes);
  return fixed;
}

}  // namespace arbiter::host
