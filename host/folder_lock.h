#pragma once

#include <filesystem>

#include "engine/diagnostics/result.h"
#include "host/descriptor.h"

namespace arbiter::host {

/// Holds the folder until the descriptor closes or the process ends. Fails at once if it is held.
Result<Descriptor> lock_folder(const std::filesystem::path& folder);

}  // namespace arbiter::host
