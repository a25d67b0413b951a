#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "bench/harness/trials.h"

namespace arbiter::bench {

/// Runs a script of bench/peers on the folder of npm's packages and `arguments`. It prints its own
/// seconds, so that starting Node.js and warming its compiler are left out.
Trials node_trials(std::string_view script, const std::vector<std::string>& arguments,
                   const std::filesystem::path& scratch_folder);

}  // namespace arbiter::bench
