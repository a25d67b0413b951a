#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/documents/lua_file.h"
#include "cli/input/request_source.h"
#include "cli/output/console.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/echolua/fold.h"
#include "engine/folds/proving.h"
#include "engine/ledger/entry.h"
#include "host/random.h"

namespace arbiter::cli {
namespace {

using echolua::Fold;

struct FoldRunOptions {
  std::string file;
  echolua::FoldLimits limits;
  input::RequestOptions requests{.takes_time = true};
};

ExitStatus report(const echolua::vm::Failure& failure, std::string_view place) {
  print_to_stderr(fmt::format("error: {}: {}\n", place, render(failure)));
  return ExitStatus::kAnswerIsNo;
}

std::optional<echolua::vm::Failure> step(Fold& fold, const ledger::Entry& entry) {
  return fold.step({.index = entry.index,
                    .round_id = entry.round_id,
                    .time_ms = entry.time_ms,
                    .caller = entry.request.caller,
                    .tool = entry.request.tool,
                    .event = entry.request.event,
                    .admitted = true,
                    .encoded = ledger::encode_entry(entry)});
}

Result<ExitStatus> run_fold(const FoldRunOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const auto program, read_lua_program(options.file, echolua::Profile::kFold));
  ARBITER_ASSIGN(const auto source, input::RequestSource::open(options.requests));
  for (const std::string& note : source.notes()) print_note(note);
  auto fold = Fold::open(program, options.limits,
                         {.hash_seed = host::random_number(), .trace = print_trace});
  if (!fold) return report(fold.error(), diagnostics::printable(options.file));

  ledger::Entry entry;
  std::optional<echolua::vm::Failure> failure;
  uint64_t most_fuel = 0;
  const Status folded = source.for_each([&](input::LocatedRequest& located) -> Status {
    entry.round_id = entry.index + 1;
    entry.time_ms = located.time_ms.value_or(entry.time_ms);
    entry.request = std::move(located.request);
    const uint64_t fuel_before = fold->fuel_used();
    failure = step(*fold, entry);
    if (failure) return source.locate(invalid("entry {}", entry.index), located.line);
    most_fuel = std::max(most_fuel, fold->fuel_used() - fuel_before);
    ++entry.index;
    return {};
  });
  if (!folded) return report(*failure, folded.error().message);

  const auto state = fold->state_json();
  if (!state) return report(state.error(), "the state");
  ARBITER_TRY(print_line(*state));
  ARBITER_TRY(flush_output());
  if (!global.json) {
    print_note(fmt::format("State-Root {}, {} bytes; at most {} fuel for an entry",
                           folds::state_root_of(*state), state->size(), most_fuel));
  }
  return ExitStatus::kDone;
}

}  // namespace

Command fold_run_command() {
  const auto options = std::make_shared<FoldRunOptions>();
  const echolua::FoldLimits usual;
  return {.name = "run",
          .summary = "Fold requests as admitted entries, with no daemon, and print the state",
          .examples = {"arbiter fold run totals.lua --file ratings.csv"},
          .parameters = with_request_parameters(
              {{"FILE", "The fold: Lua source, or an .elc file", &options->file},
               {"--fuel N", fmt::format("For each entry (default: {})", usual.fuel_per_entry),
                &options->limits.fuel_per_entry},
               {"--max-state BYTES",
                fmt::format("Of the state's JSON (default: {})", usual.max_state_bytes),
                &options->limits.max_state_bytes}},
              options->requests),
          .run = run_with(options, run_fold)};
}

}  // namespace arbiter::cli
