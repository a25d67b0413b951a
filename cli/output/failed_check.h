#pragma once

#include <string>

#include "cli/output/exit_status.h"

namespace arbiter::cli {

/// Says why the file at `path` does not verify. That is an answer, not bad input.
Result<ExitStatus> report_failed_check(const Error& cause, const std::string& path, bool json);

}  // namespace arbiter::cli
