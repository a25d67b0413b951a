#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/status_report.h"

namespace arbiter::cli {
namespace {

Result<ExitStatus> show_status(const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const Record status, client.status());
  ARBITER_TRY(global.json ? print_json(json_line(status)) : print_line(readable_status(status)));
  return ExitStatus::kDone;
}

}  // namespace

Command status_command() {
  return {.name = "status",
          .summary = "Show the daemon's role, latest round, queue and peers",
          .examples = {"arbiter status --addr 127.0.0.1:7420"},
          .uses_daemon = true,
          .run = show_status};
}

}  // namespace arbiter::cli
