#pragma once

#include "daemon/settings.h"

namespace arbiter::daemon {

/// Runs an arbiter until SIGTERM or SIGINT, or until its storage fails, and drains it.
Status run(const Settings& settings);

/// What `run` would refuse before it takes its ports and its data folder.
Status validate(const Settings& settings);

}  // namespace arbiter::daemon
