#pragma once

#include <string>

#include "cli/output/replies.h"

namespace arbiter::cli {

/// The plain fields, then a table of the peers, then any divergence.
std::string readable_status(const Record& status);

}  // namespace arbiter::cli
