#pragma once

#include <cstddef>
#include <cstdint>

namespace arbiter::kappa {

/// Any change to what a rule means, costs or reports makes a new engine version, which is in
/// `rule_version_hash`. This is the first, and that of a network whose genesis names no other.
inline constexpr int kEngineVersion = 1;
/// In version 2, the detail of a `no_rule_matched` denial names the request's tool.
inline constexpr int kNewestEngineVersion = 2;

// The budgets of each rule tried. Passing one is a denial.
inline constexpr int64_t kMaxIntegerOps = 10'000;
inline constexpr size_t kMaxCallDepth = 16;
inline constexpr size_t kMaxArgCount = 8;

// Passing one of these is a load error.
inline constexpr size_t kMaxSourceBytes = size_t{4} << 20;
inline constexpr size_t kMaxTokens = 1'000'000;
inline constexpr size_t kMaxRules = 20'000;
inline constexpr size_t kMaxEffects = 256;
inline constexpr size_t kMaxCurvePoints = 256;
inline constexpr size_t kMaxExpressionNesting = 128;
inline constexpr size_t kMaxNameBytes = 128;

// An effect that passes one of these fails. A string in a rule is held to kMaxTextBytes too.
inline constexpr size_t kMaxKeyBytes = 1024;
inline constexpr size_t kMaxTextBytes = 4096;

inline constexpr int64_t kWholeBps = 10'000;
inline constexpr int64_t kMaxDecimalPlaces = 18;

}  // namespace arbiter::kappa
