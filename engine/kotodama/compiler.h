#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/codec/value.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::kotodama {

inline constexpr size_t kMaxSourceBytes = size_t{4} << 20;

enum class Lints : uint8_t { kSkip, kWarn, kDeny };

struct Options {
  Lints lints = Lints::kWarn;
  /// A language tag. Messages come from the source's `kotoba` table where it has them.
  std::string language;

  // For the header, where the source's `meta` does not say. Zero leaves the default.
  uint64_t max_cycles = 0;
  uint8_t vector_length = 0;
  bool zk = false;
  bool vector = false;
};

struct Artifact {
  std::string bytes;      ///< The `.to` file.
  codec::Value manifest;  ///< The sidecar, as a JSON object.
};

struct Compilation {
  std::optional<Artifact> artifact;                  ///< Present unless a diagnostic is an error.
  std::vector<diagnostics::Diagnostic> diagnostics;  ///< In source order.
};

/// `source` may be any bytes. It takes time in proportion to the source, and little stack however
/// that nests.
Compilation compile(std::string_view source, const Options& options = {});

}  // namespace arbiter::kotodama
