#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/readable.h"
#include "engine/ledger/divergence.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

constexpr size_t kMaxBundleBytes = size_t{256} << 20;

Result<ledger::Replay> replay_bytes(std::string_view bytes) {
  const auto bundle = ledger::decode_bundle(bytes);
  if (!bundle) return bundle.error().at("this is not a whole divergence bundle");
  return ledger::replay_bundle(*bundle);
}

Result<ExitStatus> replay(const std::string& path, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string bytes, host::read_file(path, kMaxBundleBytes));
  const Result<ledger::Replay> found = replay_bytes(bytes);
  if (!found) return found.error().at(host::display_name(path));
  const ledger::Difference& difference = found->difference;
  if (global.json) {
    ARBITER_TRY(print_json({{"round_id", difference.round_id},
                            {"entry", difference.entry ? *difference.entry : codec::Value()},
                            {"key", codec::to_hex(difference.key.value_or(""))},
                            {"text", difference.text},
                            {"agrees_with_arbiter", found->agrees_with_arbiter},
                            {"agrees_with_certificate", found->agrees_with_certificate},
                            {"conclusion", found->conclusion}}));
  } else {
    ARBITER_TRY(
        print_line(fmt::format("Difference:\n{}\nConclusion:\n{}", readable_block(difference.text),
                               readable_block(found->conclusion))));
  }
  return ExitStatus::kDone;
}

}  // namespace

Command replay_command() {
  const auto path = std::make_shared<std::string>();
  return {.name = "replay",
          .summary = "Run again, offline, the round on which an arbiter diverged",
          .examples = {"arbiter replay BUNDLE"},
          .parameters = {{"BUNDLE", "The file that the arbiter's status names", path.get()}},
          .run = run_with(path, replay)};
}

}  // namespace arbiter::cli
