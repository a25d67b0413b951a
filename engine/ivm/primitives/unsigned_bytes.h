#pragma once

#include <cstdint>
#include <string>
#include <string_view>

/// Byte strings as C libraries take them.
namespace arbiter::ivm {

inline const uint8_t* unsigned_bytes(std::string_view bytes) {
  return reinterpret_cast<const uint8_t*>(bytes.data());
}

inline uint8_t* writable_bytes(std::string& bytes) {
  return reinterpret_cast<uint8_t*>(bytes.data());
}

}  // namespace arbiter::ivm
