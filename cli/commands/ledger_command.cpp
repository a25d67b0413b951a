#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/commands/held_entries.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/codec/json.h"

namespace arbiter::cli {
namespace {

struct LedgerOptions {
  std::optional<uint64_t> from_index;
  bool follow = false;
};

/// Whoever looks for a request that timed out must not take its absence as final.
void note_uncertified_rounds(const Client& client) {
  const Result<Record> status = client.status();
  if (!status) return;
  codec::Map fields;
  for (const auto& [name, value] : *status) fields.set(name, value);
  const codec::Value& certified = *fields.find("certified_round_id");
  if (*fields.find("round_id") == certified) return;
  print_note(
      fmt::format("the rounds after {} are not certified yet, and their entries are not listed",
                  codec::to_json(certified)));
}

Result<ExitStatus> list_ledger(const LedgerOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  const auto print_entries = [&](std::span<const LedgerEntry> entries) -> Status {
    for (const LedgerEntry& entry : entries) {
      ARBITER_TRY(global.json ? print_json(json_line(entry)) : print_line(readable(entry)));
    }
    return flush_output();
  };
  ARBITER_ASSIGN(const uint64_t first, first_entry_to_read(client, options.from_index));
  ARBITER_TRY(client.read_ledger(first, options.follow, print_entries));
  note_uncertified_rounds(client);
  return ExitStatus::kDone;
}

}  // namespace

Command ledger_command() {
  const auto options = std::make_shared<LedgerOptions>();
  return {.name = "ledger",
          .summary = "List the recorded requests and their outcomes",
          .examples = {"arbiter ledger --from 100 --follow"},
          .uses_daemon = true,
          .parameters = {{"--from I", "The first entry's index (default: the first that is held)",
                          &options->from_index},
                         {"--follow", "Keep printing new entries", &options->follow}},
          .run = run_with(options, list_ledger)};
}

}  // namespace arbiter::cli
