#pragma once

#include <string_view>

#include "engine/diagnostics/result.h"

namespace arbiter::bench {

/// With this as its one argument, `arbiter_bench` calls `serve_echo`.
inline constexpr std::string_view kServeEchoFlag = "--serve-echo";

/// Answers each `Check` with the bytes that it got, on a free loopback port that it prints. It
/// returns only when it fails.
Error serve_echo();

}  // namespace arbiter::bench
