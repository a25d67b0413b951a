#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"

namespace arbiter::cli {
namespace {

struct ReceiptOptions {
  std::optional<uint64_t> index;
  std::optional<std::string> caller;
  std::optional<std::string> id;
  std::optional<std::string> finality;
};

Result<EntryName> entry_from(const ReceiptOptions& options) {
  if (options.index.has_value() == options.id.has_value() || (options.caller && !options.id)) {
    return invalid("give either an entry's INDEX, or --caller CALLER --id ID");
  }
  if (options.index) return EntryName{*options.index};
  if (options.id->empty()) return invalid("--id is empty");
  ARBITER_ASSIGN(const auto named,
                 ledger::parse_request({options.caller.value_or(""), "", *options.id}));
  return EntryName{0, named.caller, named.id};
}

Result<ExitStatus> show_receipt(const ReceiptOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const auto finality, finality_from(options.finality));
  ARBITER_ASSIGN(const EntryName entry, entry_from(options));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const Decision decision, client.receipt(entry, finality));
  ARBITER_TRY(global.json ? print_json(json_line(decision)) : print_line(readable(decision, true)));
  return ExitStatus::kDone;
}

}  // namespace

Command receipt_command() {
  const auto options = std::make_shared<ReceiptOptions>();
  return {.name = "receipt",
          .summary = "Print the decision and receipt of a ledger entry",
          .examples = {"arbiter receipt 0 --json > receipt.jsonl",
                       "arbiter receipt --caller alice --id r1"},
          .uses_daemon = true,
          .parameters = {{"INDEX", "The entry's place in the ledger, from 0", &options->index},
                         {"--caller CALLER", "With --id: the request's caller (default: none)",
                          &options->caller},
                         {"--id ID", "In place of INDEX: the request's id", &options->id},
                         finality_parameter(options->finality)},
          .run = run_with(options, show_receipt)};
}

}  // namespace arbiter::cli
