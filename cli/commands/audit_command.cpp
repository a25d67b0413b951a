#include <algorithm>

#include "cli/commands/commands.h"
#include "cli/documents/export_file.h"
#include "cli/documents/founding.h"
#include "cli/output/console.h"
#include "cli/output/failed_check.h"
#include "cli/output/json_lines.h"
#include "cli/output/progress_bar.h"
#include "cli/output/readable.h"
#include "engine/ledger/auditor.h"

namespace arbiter::cli {
namespace {

struct AuditOptions {
  std::string genesis;
  std::string exported;
};

Result<Record> run_again(const ledger::Network& network, LineReader& lines) {
  ledger::Auditor auditor(network);
  int64_t evidence = 0;
  ProgressBar progress(lines.size_bytes(), false, "bytes");
  ARBITER_TRY(
      read_export(lines, network.network_id, [&](const ledger::CertifiedBatch& round) -> Status {
        progress.show(lines.read_bytes());
        ARBITER_ASSIGN(const std::vector<ledger::Entry> entries, auditor.add(round));
        evidence += std::count_if(entries.begin(), entries.end(), [](const ledger::Entry& entry) {
          return entry.request.tool == ledger::kEvidenceTool;
        });
        return {};
      }));
  const ledger::Header& head = auditor.head();
  return Record{{"verified", true},
                {"rounds", head.round_id},
                {"entries", head.ledger_size},
                {"arbiter_changes", auditor.handovers()},
                {"evidence", evidence},
                {"time_ms", head.time_ms},
                {"merkle_root", head.merkle_root().hex()},
                {"ledger_root", head.ledger_root.hex()},
                {"state_root", head.state_root.hex()},
                {"fork_id", head.fork_id.hex()},
                {"network_id", head.network_id().hex()}};
}

Result<ExitStatus> audit(const AuditOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const ledger::Network network, read_network(options.genesis));
  ARBITER_ASSIGN(LineReader lines, LineReader::open(options.exported, kMaxExportLineBytes));
  const Result<Record> found = run_again(network, lines);
  if (!found && found.error().code == ErrorCode::kIo) return found.error();
  if (!found) return report_failed_check(found.error(), options.exported, global.json);
  ARBITER_TRY(global.json ? print_json(json_line(*found)) : print_line(readable(*found)));
  return ExitStatus::kDone;
}

}  // namespace

Command audit_command() {
  const auto options = std::make_shared<AuditOptions>();
  return {
      .name = "audit",
      .summary = "Run an exported ledger again offline, and check every root and signature",
      .examples = {"arbiter audit --genesis genesis.json ledger.jsonl"},
      .parameters = {{"--genesis FILE", "The network's genesis.json", &options->genesis},
                     {"EXPORT", "From `arbiter export`; - is standard input", &options->exported}},
      .run = run_with(options, audit)};
}

}  // namespace arbiter::cli
