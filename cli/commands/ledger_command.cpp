#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"

namespace arbiter::cli {
namespace {

struct LedgerOptions {
  uint64_t from_index = 0;
  bool follow = false;
};

Result<ExitStatus> list_ledger(const LedgerOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  const auto print_entries = [&](std::span<const LedgerEntry> entries) -> Status {
    for (const LedgerEntry& entry : entries) {
      ARBITER_TRY(global.json ? print_json(json_line(entry)) : print_line(readable(entry)));
    }
    return flush_output();
  };
  ARBITER_TRY(client.read_ledger(options.from_index, options.follow, print_entries));
  return ExitStatus::kDone;
}

}  // namespace

Command ledger_command() {
  const auto options = std::make_shared<LedgerOptions>();
  return {.name = "ledger",
          .summary = "List the recorded requests and their outcomes",
          .examples = {"arbiter ledger --from 100 --follow"},
          .uses_daemon = true,
          .parameters = {{"--from I", "The first entry's index (default: 0)", &options->from_index},
                         {"--follow", "Keep printing new entries", &options->follow}},
          .run = run_with(options, list_ledger)};
}

}  // namespace arbiter::cli
