#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/commands/interruption.h"
#include "cli/documents/export_file.h"
#include "cli/output/console.h"
#include "cli/output/progress_bar.h"
#include "cli/output/readable.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

Status copy_rounds(const Client& client, uint64_t expected_rounds, ExportWriter& writer) {
  ProgressBar progress(expected_rounds, false, "rounds");
  return client.export_rounds([&](std::string_view round) -> Status {
    if (is_interrupted()) return invalid("interrupted; nothing was written");
    progress.show(writer.rounds());
    return writer.add(round);
  });
}

Result<ExitStatus> export_ledger(const std::string& path, const GlobalOptions& global) {
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  ARBITER_ASSIGN(const ledger::Genesis genesis, client.genesis());
  catch_interruptions();  // So that no draft is left behind.
  ARBITER_ASSIGN(ExportWriter writer, ExportWriter::start(path, genesis));
  ARBITER_TRY(copy_rounds(client, facts.certified_round_id, writer));
  if (writer.rounds() < facts.certified_round_id) {
    return error(ErrorCode::kUnavailable, "the daemon sent {} of its {} certified rounds",
                 writer.rounds(), facts.certified_round_id);
  }
  ARBITER_TRY(writer.finish());
  ARBITER_TRY(global.json
                  ? print_json({{"rounds", writer.rounds()}, {"fork_id", facts.fork_id.hex()}})
                  : print_line(fmt::format("exported {} to {}", counted(writer.rounds(), "round"),
                                           host::display_name(path))));
  return ExitStatus::kDone;
}

}  // namespace

Command export_command() {
  const auto path = std::make_shared<std::string>();
  return {.name = "export",
          .summary = "Save every certified round, for `arbiter audit` and `arbiter fold verify`",
          .examples = {"arbiter export -o ledger.jsonl"},
          .uses_daemon = true,
          .parameters = {{"-o,--out FILE", "Where to write; it appears whole or not at all",
                          path.get()}},
          .run = run_with(path, export_ledger)};
}

}  // namespace arbiter::cli
