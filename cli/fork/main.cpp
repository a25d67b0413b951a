// `arbiter fork` hands over to this program, as loading RocksDB would add half again to the
// start-up time and memory of every other command.

#include "cli/command_line.h"
#include "cli/fork/fork_database.h"

int main(int argc, char** argv) {
  namespace cli = arbiter::cli;
  const cli::Command program{.name = "arbiter",
                             .summary = "The part of arbiter that writes a fork's data folders.",
                             .examples = {"arbiter fork --help"},
                             .uses_daemon = true,
                             .subcommands = {cli::fork_command(cli::write_fork_database)}};
  return static_cast<int>(cli::run_command_line(program, ARBITERD_VERSION, argc, argv));
}
