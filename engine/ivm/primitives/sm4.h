#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"

/// SM4 in two authenticated modes. Both functions fail for a size that the mode does not have.
namespace arbiter::ivm {

struct Sm4Parameters {
  enum class Mode : uint8_t { kGcm, kCcm };

  Mode mode = Mode::kGcm;
  std::string_view key;    ///< 16 bytes.
  std::string_view nonce;  ///< 12 bytes in GCM, and 7 to 13 in CCM.
  std::string_view associated;
  uint64_t tag_bytes = 16;  ///< In CCM, any even number from 4.
};

/// The ciphertext, and then the tag.
Result<std::string> sm4_seal(const Sm4Parameters& parameters, std::string_view plaintext);
/// Nothing when the tag is wrong.
Result<std::optional<std::string>> sm4_open(const Sm4Parameters& parameters,
                                            std::string_view sealed);

}  // namespace arbiter::ivm
