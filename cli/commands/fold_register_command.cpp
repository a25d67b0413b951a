#include <filesystem>

#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/commands/single_request.h"
#include "cli/documents/lua_file.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/echolua/fold.h"
#include "host/files.h"
#include "host/random.h"

namespace arbiter::cli {
namespace {

using echolua::elc::Program;

struct RegisterOptions {
  std::string name;
  std::string file;
  uint64_t fuel_per_entry = ledger::kDefaultFuelPerEntry;
  uint64_t max_state_bytes = ledger::kDefaultStateBytes;
  OperationOptions operation;
};

/// The ledger keeps the source map for good, and has no use for the author's folders.
Result<Program> without_folders(const Program& program) {
  echolua::elc::SourceMap map = program.source_map();
  map.source_name = std::filesystem::path(map.source_name).filename();
  return Program::from_module(program.module(), std::move(map));
}

Result<ledger::Registration> registration_from(const RegisterOptions& options) {
  ARBITER_ASSIGN(std::string name, fold_name_from(options.name));
  if (options.fuel_per_entry == 0 || options.fuel_per_entry > ledger::kMaxFuelPerEntry)
    return invalid("--fuel is from 1 to {}", ledger::kMaxFuelPerEntry);
  if (options.max_state_bytes == 0 || options.max_state_bytes > ledger::kMaxStateBytes)
    return invalid("--max-state is from 1 to {} bytes", ledger::kMaxStateBytes);
  ARBITER_ASSIGN(const Program read, read_lua_program(options.file, echolua::Profile::kFold));
  ARBITER_ASSIGN(Program program, without_folders(read));
  return ledger::Registration{std::move(name), std::move(program), options.fuel_per_entry,
                              options.max_state_bytes};
}

Result<ExitStatus> register_fold(const RegisterOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const ledger::Registration fold, registration_from(options));
  const Result<ledger::Request> request = registration_request(fold);
  if (!request) return request.error().at(host::display_name(options.file));
  // A name is taken for good, so it must not go to a fold that can never run.
  const auto trial = echolua::Fold::open(fold.program, {fold.fuel_per_entry, fold.max_state_bytes},
                                         {.hash_seed = host::random_number()});
  if (!trial) {
    print_error(invalid("{}: the fold does not start, and is not registered: {}",
                        host::display_name(options.file), render(trial.error())));
    return ExitStatus::kAnswerIsNo;
  }

  ARBITER_ASSIGN(const Client client, Client::connect(global.client));
  ARBITER_ASSIGN(const Decision decision, send_operation(client, *request, options.operation));
  codec::Map line = json_line(decision);
  line.set("fold_root", fold.program.fold_root().hex());
  ARBITER_TRY(global.json ? print_json(std::move(line)) : print_line(readable(decision, true)));
  return decision.outcome.admitted ? ExitStatus::kDone : ExitStatus::kAnswerIsNo;
}

}  // namespace

Command fold_register_command() {
  const auto options = std::make_shared<RegisterOptions>();
  return {.name = "register",
          .summary = "Put a fold in the ledger under a name, for good",
          .examples = {"arbiter fold register ratings examples/ratings.lua --caller operator"},
          .uses_daemon = true,
          .parameters = with_operation_parameters(
              {{"NAME", "What proofs and rules will call it", &options->name},
               {"FILE", "Lua source, or an .elc file", &options->file},
               {"--fuel N", fmt::format("For each entry (default: {})", options->fuel_per_entry),
                &options->fuel_per_entry},
               {"--max-state BYTES",
                fmt::format("Of its canonical JSON (default: {})", options->max_state_bytes),
                &options->max_state_bytes}},
              options->operation),
          .run = run_with(options, register_fold)};
}

}  // namespace arbiter::cli
