#pragma once

#include <optional>
#include <span>
#include <string>

#include "engine/kappa/constraints.h"

namespace arbiter::kappa {

/// Builds a request and a state from the samples, and runs both guards on them. When both hold,
/// gives the request as JSON, then a line with whatever else had to be so.
std::optional<std::string> describe_witness(std::span<const Sample> samples, const Rule& first,
                                            const Rule& second);

}  // namespace arbiter::kappa
