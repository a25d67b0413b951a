#include "cli/client.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/json_lines.h"
#include "cli/parameters.h"
#include "cli/readable.h"

namespace arbiter::cli {
namespace {

struct ReceiptOptions {
  uint64_t index = 0;
  std::optional<std::string> finality;
};

Result<ExitStatus> show_receipt(const ReceiptOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const auto finality, finality_from(options.finality));
  ARBITER_ASSIGN(const Client client, Client::connect(global));
  ARBITER_ASSIGN(const Decision decision, client.receipt(options.index, finality));
  ARBITER_TRY(global.json ? print_json(json_line(decision)) : print_line(readable(decision, true)));
  return ExitStatus::kDone;
}

}  // namespace

Command receipt_command() {
  const auto options = std::make_shared<ReceiptOptions>();
  return {.name = "receipt",
          .summary = "Print the decision and receipt of a ledger entry",
          .examples = {"arbiter receipt 0 --json > receipt.jsonl"},
          .uses_daemon = true,
          .parameters = {{"INDEX", "The entry's place in the ledger, from 0", &options->index},
                         finality_parameter(options->finality)},
          .run = run_with(options, show_receipt)};
}

}  // namespace arbiter::cli
