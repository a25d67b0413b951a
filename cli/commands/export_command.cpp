#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/commands/held_entries.h"
#include "cli/commands/interruption.h"
#include "cli/documents/export_file.h"
#include "cli/output/console.h"
#include "cli/output/entry_csv.h"
#include "cli/output/json_lines.h"
#include "cli/output/progress_bar.h"
#include "cli/output/readable.h"
#include "engine/codec/json.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

struct ExportOptions {
  std::string path;
  std::optional<std::string> format;
  std::optional<uint64_t> from_index;
  std::optional<uint64_t> to_index;
};

struct ExportedEntries {
  uint64_t first = 0;
  uint64_t count = 0;
  uint64_t cut_cells = 0;
};

Status copy_rounds(const Client& client, uint64_t expected_rounds, ExportWriter& writer) {
  ProgressBar progress(expected_rounds, false, "rounds");
  return client.export_rounds([&](std::string_view round) -> Status {
    if (is_interrupted()) return invalid("interrupted; nothing was written");
    progress.show(writer.rounds());
    return writer.add(round);
  });
}

Status export_rounds(const Client& client, const std::string& path, bool json) {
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
  if (json) return print_json({{"rounds", writer.rounds()}, {"fork_id", facts.fork_id.hex()}});
  return print_line(fmt::format("exported {} to {}", counted(writer.rounds(), "round"),
                                host::display_name(path)));
}

Result<ExportedEntries> copy_entries(const Client& client, const ExportOptions& options,
                                     OutputFile& file) {
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  ExportedEntries done;
  ARBITER_ASSIGN(done.first, first_entry_to_read(client, options.from_index));
  const uint64_t last = options.to_index.value_or(UINT64_MAX);
  if (last < done.first) return invalid("--to is {}, before the first entry, {}", last, done.first);
  const bool is_csv = options.format == "csv";
  if (is_csv) ARBITER_TRY(file.write(kEntryCsvHeader));

  const uint64_t end = last < facts.entries ? last + 1 : facts.entries;
  ProgressBar progress(end - std::min(end, done.first), false, "entries");
  bool has_last = false;
  const Status read =
      client.read_ledger(done.first, false, [&](std::span<const LedgerEntry> entries) -> Status {
        if (is_interrupted()) return invalid("interrupted; nothing was written");
        progress.show(done.count);
        for (const LedgerEntry& entry : entries) {
          ARBITER_TRY(file.write(is_csv ? csv_row(entry, done.cut_cells)
                                        : codec::to_json(json_line(entry)) + "\n"));
          ++done.count;
          has_last = entry.index == last;
          if (has_last) return invalid("the rest is not needed");
        }
        return {};
      });
  if (has_last) return done;
  if (!read) return read.error();
  if (!options.to_index) return done;
  return error(ErrorCode::kNotFound, "there is no entry {}: the ledger has {} certified", last,
               done.first + done.count);
}

Status export_entries(const Client& client, const ExportOptions& options, bool json) {
  catch_interruptions();
  ARBITER_ASSIGN(const auto file, OutputFile::start(options.path));
  ARBITER_ASSIGN(const ExportedEntries done, copy_entries(client, options, *file));
  ARBITER_TRY(file->finish());
  if (done.cut_cells > 0) {
    print_note(fmt::format("{} cut at {} bytes, for spreadsheets; --format jsonl has them whole",
                           counted(done.cut_cells, "cell"), kMaxCellBytes));
  }
  if (json) {
    return print_json(
        {{"entries", done.count}, {"first_index", done.first}, {"cut_cells", done.cut_cells}});
  }
  return print_line(fmt::format("exported {} {} to {}", done.count,
                                done.count == 1 ? "entry" : "entries",
                                host::display_name(options.path)));
}

Result<ExitStatus> export_ledger(const ExportOptions& options, const GlobalOptions& global) {
  const std::string format = options.format.value_or("rounds");
  if (format != "rounds" && format != "jsonl" && format != "csv") {
    return invalid("--format: expected rounds, jsonl or csv, but found {}",
                   diagnostics::quote(format));
  }
  if (format == "rounds" && (options.from_index || options.to_index))
    return invalid("--from and --to need --format jsonl or csv, as an audit takes every round");
  if (!options.format && options.path.ends_with(".csv"))
    return invalid("{} is named as CSV: add --format csv", host::display_name(options.path));
  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_TRY(format == "rounds" ? export_rounds(client, options.path, global.json)
                                 : export_entries(client, options, global.json));
  return ExitStatus::kDone;
}

}  // namespace

Command export_command() {
  const auto options = std::make_shared<ExportOptions>();
  return {.name = "export",
          .summary = "Save the rounds for an audit, or the entries as JSON Lines or CSV",
          .examples = {"arbiter export -o ledger.jsonl",
                       "arbiter export --format csv --from 100 -o entries.csv"},
          .uses_daemon = true,
          .parameters =
              {{"-o,--out FILE",
                "Where to write. It replaces any file there, and only once it is whole",
                &options->path},
               {"--format FORMAT",
                "rounds (the default, for `audit` and `fold verify`), jsonl or csv (for entries)",
                &options->format},
               {"--from I", "The first entry's index (default: the first that is held)",
                &options->from_index},
               {"--to J", "The last entry's index (default: the last certified one)",
                &options->to_index}},
          .run = run_with(options, export_ledger)};
}

}  // namespace arbiter::cli
