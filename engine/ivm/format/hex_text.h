#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/bytes.h"

namespace arbiter::ivm {

/// Upstream writes hex in both cases.
inline std::optional<std::string> from_any_case_hex(std::string_view text) {
  std::string lower(text);
  for (char& digit : lower) {
    if (digit >= 'A' && digit <= 'F') digit = static_cast<char>(digit - 'A' + 'a');
  }
  return codec::from_hex(lower);
}

}  // namespace arbiter::ivm
