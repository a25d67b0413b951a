#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

#include "engine/ledger/request.h"

namespace arbiter::cli::input {

struct LocatedRequest {
  ledger::Request request;
  size_t line = 0;  ///< Where it starts in its file; 0 on the command line.
  std::optional<int64_t> time_ms;
};

/// An error stops the reading, and is returned as it is.
using RequestVisitor = std::function<Status(LocatedRequest&)>;

inline Error at_line(const Error& failure, size_t line) {
  return line == 0 ? failure : failure.at(fmt::format("line {}", line));
}

}  // namespace arbiter::cli::input
