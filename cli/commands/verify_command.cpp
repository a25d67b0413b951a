#include <algorithm>

#include "cli/commands/commands.h"
#include "cli/documents/checkpoint_file.h"
#include "cli/documents/line_verifier.h"
#include "cli/input/json_objects.h"
#include "cli/input/located_request.h"
#include "cli/output/console.h"
#include "cli/output/failed_check.h"
#include "cli/output/json_lines.h"
#include "cli/output/progress_bar.h"
#include "cli/output/readable.h"
#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

struct VerifyOptions {
  std::string genesis;
  std::optional<std::string> checkpoint;
  std::string receipts;
  bool shows_entries = false;
};

Status pin(std::string bytes, LineVerifier& verifier) {
  ARBITER_ASSIGN(ledger::Checkpoint checkpoint, parse_checkpoint_file(std::move(bytes)));
  return verifier.pin(std::move(checkpoint));
}

/// `shown` gets a line for each receipt's entry, unless it is null.
Status verify_all(std::string bytes, LineVerifier& verifier, bool json,
                  std::vector<std::string>* shown) {
  ARBITER_ASSIGN(const std::string text, codec::decode_text_file(std::move(bytes)));
  ProgressBar progress(std::count(text.begin(), text.end(), '\n'), false);
  ARBITER_TRY(input::read_json_objects(text, [&](const codec::Map& object, size_t line) -> Status {
    progress.show(line - 1);
    const Result<std::optional<LedgerEntry>> entry = verifier.verify(object);
    if (!entry) return input::at_line(entry.error(), line);
    if (shown != nullptr && *entry)
      shown->push_back(json ? codec::to_json(json_line(**entry)) : readable(**entry));
    return {};
  }));
  if (verifier.receipts() + verifier.state_proofs() == 0) return invalid("there are no receipts");
  return {};
}

std::string summary_of(const LineVerifier& verifier) {
  const std::string receipts = counted(verifier.receipts(), "receipt");
  const std::string state_proofs = counted(verifier.state_proofs(), "state proof");
  if (verifier.state_proofs() == 0) return receipts;
  return verifier.receipts() == 0 ? state_proofs : receipts + " and " + state_proofs;
}

Result<ExitStatus> verify(const VerifyOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(ledger::Genesis genesis, host::read_genesis_file(options.genesis));
  ARBITER_ASSIGN(std::string bytes, host::read_file(options.receipts, kMaxReceiptFileBytes));
  const NetworkIds ids = genesis.ids();
  LineVerifier verifier(std::move(genesis));

  if (options.checkpoint) {
    ARBITER_ASSIGN(std::string pinned,
                   host::read_file(*options.checkpoint, kMaxCheckpointFileBytes));
    const Status held = pin(std::move(pinned), verifier);
    if (!held) return report_failed_check(held.error(), *options.checkpoint, global.json);
  }
  // Held back, so that a pipe gets nothing from a file that fails.
  std::vector<std::string> entries;
  const Status verified = verify_all(std::move(bytes), verifier, global.json,
                                     options.shows_entries ? &entries : nullptr);
  if (!verified) return report_failed_check(verified.error(), options.receipts, global.json);
  for (const std::string& entry : entries) ARBITER_TRY(print_line(entry));
  ARBITER_TRY(global.json ? print_json({{"verified", true},
                                        {"receipts", verifier.receipts()},
                                        {"state_proofs", verifier.state_proofs()},
                                        {"fork_id", ids.fork_id.hex()},
                                        {"network_id", ids.network_id.hex()}})
                          : print_line(fmt::format("verified {} of the network {}",
                                                   summary_of(verifier), ids.network_id.hex())));
  return ExitStatus::kDone;
}

}  // namespace

Command verify_command() {
  const auto options = std::make_shared<VerifyOptions>();
  return {
      .name = "verify",
      .summary = "Check receipts and state proofs offline, against a genesis",
      .examples = {"arbiter verify --genesis arbiter-data/genesis.json receipts.jsonl"},
      .parameters = {{"--genesis FILE", "The network's genesis.json", &options->genesis},
                     {"--checkpoint FILE",
                      "From `arbiter checkpoint`: refuse a past that does not lead to it",
                      &options->checkpoint},
                     {"--entries", "Also print the request and outcome that each receipt proves",
                      &options->shows_entries},
                     {"RECEIPTS",
                      "Lines from `admit --json --receipts`, `receipt --json` or "
                      "`query --json --prove`; - is standard input",
                      &options->receipts}},
      .run = run_with(options, verify)};
}

}  // namespace arbiter::cli
