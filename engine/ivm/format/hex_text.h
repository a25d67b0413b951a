#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/bytes.h"

namespace arbiter::ivm {

/// Upstream writes hex in both cases.
inline std::optional<std::string> from_any_case_hex(std::string_view text) {
  std::string lower(text);
  // With no branch, which random digits would mislead.
  for (char& digit : lower)
    digit = static_cast<char>(digit + (static_cast<uint8_t>(digit - 'A') < 6) * ('a' - 'A'));
  return codec::from_hex(lower);
}

}  // namespace arbiter::ivm
