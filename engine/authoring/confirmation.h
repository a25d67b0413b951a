#pragma once

#include "engine/authoring/diff.h"

namespace arbiter::authoring {

/// Runs both versions. Nothing when they agree, or when no network would take the request. The
/// result leaves out the premises that an empty state meets.
std::optional<Difference> confirm(const kappa::Ruleset& before, const kappa::Ruleset& after,
                                  symbolic::Scenario scenario,
                                  const symbolic::RequestLimits& limits);

}  // namespace arbiter::authoring
