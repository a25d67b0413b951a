#include "cli/commands/commands.h"
#include "cli/commands/contract_access.h"
#include "cli/documents/koto_file.h"
#include "cli/input/contract_arguments.h"
#include "cli/output/console.h"
#include "cli/output/contract_report.h"
#include "engine/codec/json.h"
#include "engine/contracts/trial.h"
#include "engine/ivm/format/container.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

struct KotoRunOptions {
  std::string file;
  std::vector<std::string> arguments;
  std::vector<std::string> hajimari_arguments;
  std::optional<std::string> entrypoint;
  std::optional<std::string> caller;
  std::optional<std::string> event;
  std::optional<uint64_t> gas;
  bool strict = false;
};

Result<contracts::Trial> plan_trial(const KotoRunOptions& options, std::string_view code) {
  contracts::Trial trial{.strict = options.strict};
  trial.gas = options.gas.value_or(trial.gas);
  if (trial.gas == 0 || trial.gas > contracts::kMaxGasLimit)
    return invalid("--gas is from 1 to {}", contracts::kMaxGasLimit);
  ARBITER_ASSIGN(trial.caller, text_argument("--caller", options.caller.value_or(trial.caller)));
  ARBITER_ASSIGN(trial.entrypoint, text_argument("--entry", options.entrypoint.value_or("")));
  if (options.event) {
    const auto event = codec::parse_json(*options.event, ivm::kMaxJsonNesting);
    if (!event) return event.error().located(*options.event).at("--event");
    if (event->map() == nullptr)
      return invalid("--event: expected an object, but found {}", event->type_name());
    trial.event = *event->map();
  }
  const Result<ivm::Container> container = ivm::load_container(code);
  if (!container) return container.error().at(host::display_name(options.file));
  const ivm::Interface* interface = container->interface ? &*container->interface : nullptr;
  ARBITER_ASSIGN(const ivm::Entrypoint* entry,
                 contracts::entrypoint_to_try(interface, trial.entrypoint));
  ARBITER_ASSIGN(trial.arguments, input::contract_arguments(entry, options.arguments));

  const ivm::Entrypoint* hajimari =
      interface != nullptr ? interface->find_entrypoint(ivm::Entrypoint::Kind::kHajimari) : nullptr;
  const bool runs_first = hajimari != nullptr && hajimari != entry;
  if (!options.hajimari_arguments.empty()) {
    if (!runs_first) return invalid("--init: no hajimari runs before this entrypoint");
    ARBITER_ASSIGN(trial.hajimari_arguments,
                   input::contract_arguments(hajimari, options.hajimari_arguments));
  } else if (runs_first && !hajimari->parameters.empty()) {
    print_note("hajimari is not run, as it has parameters; give each with --init ARG");
  }
  return trial;
}

Result<ExitStatus> run_on_empty_ledger(const KotoRunOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const std::string code, read_contract_file(options.file));
  ARBITER_ASSIGN(const contracts::Trial trial, plan_trial(options, code));
  ARBITER_ASSIGN(const contracts::Report report, contracts::run_trial(code, trial));
  const bool has_trapped = !report.error.empty();
  ARBITER_TRY(global.json ? print_json(report.to_map())
                          : print_line((has_trapped ? "trapped\n" : "done\n") + readable(report)));
  return has_trapped ? ExitStatus::kAnswerIsNo : ExitStatus::kDone;
}

}  // namespace

Command koto_run_command() {
  const auto options = std::make_shared<KotoRunOptions>();
  const contracts::Trial defaults;
  return {
      .name = "run",
      .summary = "Run an entrypoint on an empty ledger in memory, after hajimari",
      .examples = {"arbiter koto run counter.ko --entry add 2", "arbiter koto run hello.to"},
      .parameters = {{"FILE", "Kotodama source, or a .to file", &options->file},
                     {"ARGS", "The entrypoint's arguments", &options->arguments},
                     {"--entry NAME", "Default: main, else hajimari, else the first kotoage",
                      &options->entrypoint},
                     {"--init ARG", "An argument for hajimari; may be repeated",
                      &options->hajimari_arguments},
                     {"--caller NAME",
                      fmt::format("Whom authority() gives (default: {})", defaults.caller),
                      &options->caller},
                     {"--event JSON", "What trigger_event() gives (default: {})", &options->event},
                     {"--gas N", fmt::format("The most to use (default: {})", defaults.gas),
                      &options->gas},
                     {"--strict", "Trap on a missing right, asset or amount, and do not assume it",
                      &options->strict}},
      .run = run_with(options, run_on_empty_ledger)};
}

}  // namespace arbiter::cli
