#include <string_view>

#include "cli/command_line.h"
#include "cli/commands/commands.h"
#include "cli/commands/fork_command.h"
#include "host/sibling_program.h"

int main(int argc, char** argv) {
  namespace cli = arbiter::cli;
  // koto_compile and koto_lint are links to this program.
  const std::string_view path = argc > 0 ? argv[0] : "";
  const std::string_view name = path.substr(path.rfind('/') + 1);
  if (name == "koto_compile" || name == "koto_lint") {
    cli::Command tool =
        name == "koto_lint" ? cli::koto_lint_command() : cli::koto_compile_command();
    tool.name = name;
    return static_cast<int>(cli::run_command_line(tool, ARBITERD_VERSION, argc, argv));
  }
  cli::Command fork = cli::fork_command();
  // The old `run` owns what the parameters point to.
  fork.run = [argv, parameters =
                        fork.run](const cli::GlobalOptions&) -> arbiter::Result<cli::ExitStatus> {
    return arbiter::host::become_sibling_program("arbiter-fork", argv);
  };
  const cli::Command program{
      .name = "arbiter",
      .summary = "The client of arbiterd: decides requests by rules, and verifies the receipts.",
      .examples = {"arbiter admit caller=alice tool=search", "arbiter admit --help"},
      .uses_daemon = true,
      .subcommands = {cli::admit_command(),      cli::check_command(),
                      cli::query_command(),      cli::status_command(),
                      cli::round_command(),      cli::receipt_command(),
                      cli::ledger_command(),     cli::verify_command(),
                      cli::rules_command(),      cli::lua_command(),
                      cli::fold_command(),       cli::koto_command(),
                      cli::contract_command(),   cli::init_command(),
                      cli::genesis_command(),    fork,
                      cli::ancestry_command(),   cli::keygen_command(),
                      cli::pubkey_command(),     cli::arbiters_command(),
                      cli::propose_command(),    cli::proposal_command(),
                      cli::versions_command(),   cli::evidence_command(),
                      cli::checkpoint_command(), cli::export_command(),
                      cli::audit_command(),      cli::replay_command(),
                      cli::draw_command()}};
  return static_cast<int>(cli::run_command_line(program, ARBITERD_VERSION, argc, argv));
}
