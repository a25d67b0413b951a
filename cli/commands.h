#pragma once

#include "cli/command.h"

/// Each is defined in the file of its name, and listed in main.cpp.
namespace arbiter::cli {

Command admit_command();
Command check_command();
Command query_command();
Command status_command();
Command round_command();
Command receipt_command();
Command ledger_command();
Command verify_command();
Command rules_command();
Command init_command();

}  // namespace arbiter::cli
