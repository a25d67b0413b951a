#pragma once

namespace arbiter::diagnostics {

/// Reports the broken invariant and ends the process.
[[noreturn]] void invariant_failed(const char* condition, const char* file, int line) noexcept;

}  // namespace arbiter::diagnostics

/// States what only a bug can make false. It stays on in every build.
#define ARBITER_INVARIANT(condition) \
  (static_cast<bool>(condition)      \
       ? void()                      \
       : ::arbiter::diagnostics::invariant_failed(#condition, __FILE__, __LINE__))
