#pragma once

#include "cli/output/exit_status.h"
#include "cli/output/replies.h"

namespace arbiter::cli {

/// Prints an expression's value, or why it has none.
Result<ExitStatus> report_query(const QueryAnswer& answer, bool json);

}  // namespace arbiter::cli
