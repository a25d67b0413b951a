#pragma once

#include "tests/simulation/world.h"

namespace arbiter::simulation {

/// One run: some seconds of faults, and then calm until the network has recovered.
Outcome simulate(uint64_t seed, bool traces);

}  // namespace arbiter::simulation
