#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"

namespace arbiter::cli {
namespace {

Result<ExitStatus> show_round(const uint64_t& round_id, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const Record round, client.round(round_id));
  ARBITER_TRY(global.json ? print_json(json_line(round)) : print_line(readable(round)));
  return ExitStatus::kDone;
}

}  // namespace

Command round_command() {
  const auto round_id = std::make_shared<uint64_t>();
  return {.name = "round",
          .summary = "Show a round's roots and votes",
          .examples = {"arbiter round 1"},
          .uses_daemon = true,
          .parameters = {{"N", "The round; 0 holds the opening state", round_id.get()}},
          .run = run_with(round_id, show_round)};
}

}  // namespace arbiter::cli
