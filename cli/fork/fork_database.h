#pragma once

#include "cli/commands/fork_command.h"

namespace arbiter::cli {

/// Runs the parent's ledger into a new database in `folder`, a round at a time, and opens the fork
/// there.
Result<ledger::Network> write_fork_database(const ForkPlan& plan, const ClientOptions& daemon,
                                            const std::filesystem::path& folder);

}  // namespace arbiter::cli
