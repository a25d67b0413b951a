#pragma once

#include "engine/diagnostics/result.h"

namespace arbiter::bench {

/// Turns the signals that would end the program into an error of `check_interruption`, so that
/// destructors still end the children and remove their data.
void catch_interruptions();

/// Every loop that can run for long calls this.
Status check_interruption();

}  // namespace arbiter::bench
