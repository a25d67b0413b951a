#include "cli/client.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/json_lines.h"
#include "cli/readable.h"

namespace arbiter::cli {
namespace {

Result<ExitStatus> show_status(const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global));
  ARBITER_ASSIGN(const Record status, client.status());
  ARBITER_TRY(global.json ? print_json(json_line(status)) : print_line(readable(status)));
  return ExitStatus::kDone;
}

}  // namespace

Command status_command() {
  return {.name = "status",
          .summary = "Show the latest round, the rules' hash and the queue",
          .examples = {"arbiter status --addr 127.0.0.1:7420"},
          .uses_daemon = true,
          .run = show_status};
}

}  // namespace arbiter::cli
