#pragma once

#include "daemon/gateway/endpoint.h"

/// The requests of the OpenID AuthZEN Authorization API 1.0, as ours. Unknown fields are ignored.
namespace arbiter::daemon {

/// Of a batch's events, with the defaults filled in.
inline constexpr size_t kMaxEvaluationsBytes = size_t{1} << 20;

struct Evaluations {
  std::vector<Result<v1::Request>> requests;  ///< Empty for a body that is a single evaluation.
  std::optional<bool> stops_at;               ///< The decision after which no more are tried.
};

/// What `evaluation` lacks comes from `defaults`.
Result<v1::Request> read_evaluation(const codec::Map& evaluation, const codec::Map& defaults = {});

Result<Evaluations> read_evaluations(const codec::Map& body);

}  // namespace arbiter::daemon
