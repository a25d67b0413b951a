#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

namespace arbiter::contracts {

/// As CBOR.
inline constexpr size_t kMaxChangeBytes = size_t{512} << 10;

/// What became of a request or a firing. It is part of the entry. All its text is NFC.
struct Report {
  codec::Value result = {};
  std::string error = {};  ///< Such as `E_ASSERT`; empty on success.
  std::string message = {};
  uint64_t gas_used = 0;
  codec::List events = {};  ///< From `info`. They outlast a trap.
  /// To assets, NFTs, domains, details, rights and contracts: objects, each with a `type`.
  codec::List changes = {};

  static Result<Report> decode(std::string_view bytes);
  std::string encode() const;
  /// By the names above.
  codec::Map to_map() const;

  bool operator==(const Report&) const = default;
};

size_t encoded_size(const codec::Value& value);

}  // namespace arbiter::contracts
