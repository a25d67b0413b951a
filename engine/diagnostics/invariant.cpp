#include "engine/diagnostics/invariant.h"

#include <cstdlib>

#include <fmt/core.h>

namespace arbiter::diagnostics {

void invariant_failed(const char* condition, const char* file, int line) noexcept {
  fmt::print(stderr, "{}:{}: broken invariant: {}\n", file, line, condition);
  std::abort();
}

}  // namespace arbiter::diagnostics
