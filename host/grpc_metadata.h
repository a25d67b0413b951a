#pragma once

/// The keys of the API's gRPC metadata, which docs/api.md and docs/fairness.md explain.
namespace arbiter::host {

inline constexpr const char* kNotRecordedKey = "arbiter-not-recorded";
inline constexpr const char* kRetryAfterKey = "arbiter-retry-after-ms";
inline constexpr const char* kLimitedCallersKey = "arbiter-limited-callers";

}  // namespace arbiter::host
