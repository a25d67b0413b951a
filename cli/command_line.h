#pragma once

#include <string_view>

#include "cli/commands/command.h"

namespace arbiter::cli {

/// Parses the arguments, runs the command that they name, and reports any error.
ExitStatus run_command_line(const Command& program, std::string_view version, int argc,
                            const char* const* argv);

}  // namespace arbiter::cli
