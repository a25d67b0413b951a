#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::host {

inline constexpr std::string_view kDefaultAddress = "127.0.0.1:7420";

struct Address {
  std::string host;  ///< An IPv6 address keeps its brackets.
  uint16_t port = 0;

  /// `HOST:PORT`.
  static Result<Address> parse(std::string_view text);

  std::string text() const;
  /// By its spelling: no name but `localhost` counts.
  bool is_loopback() const;
};

}  // namespace arbiter::host
