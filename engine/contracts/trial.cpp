#include "engine/contracts/trial.h"

#include "engine/contracts/job.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/state/memory_state.h"

namespace arbiter::contracts {

Result<const ivm::Entrypoint*> entrypoint_to_try(const ivm::Interface* interface,
                                                 std::string_view name) {
  if (interface == nullptr) {
    if (name.empty() || name == kOnlyEntrypoint) return nullptr;
    return invalid("the program has no table of entrypoints, so it runs only from its start");
  }
  const ivm::Entrypoint* entry =
      name.empty() ? interface->default_entrypoint() : interface->find_entrypoint(name);
  if (entry != nullptr || name.empty()) return entry;
  std::string names;
  for (const ivm::Entrypoint& one : interface->entrypoints)
    names.append(names.empty() ? "" : ", ").append(diagnostics::printable(one.name));
  return invalid("there is no entrypoint {}; the program has: {}", diagnostics::quote(name), names);
}

Result<Report> run_trial(std::string_view code, const Trial& trial) {
  const Environment environment({}, {});
  ARBITER_ASSIGN(const auto program, environment.programs.load(code));
  const ivm::Interface* interface = program->interface();
  ARBITER_ASSIGN(const ivm::Entrypoint* entry, entrypoint_to_try(interface, trial.entrypoint));

  const state::MemoryState nothing;
  state::Overlay state(nothing);
  Agenda agenda(state, 0);
  Store store(state);
  const AccountId caller = environment.accounts.of_caller(trial.caller);
  Job::place(kTrialContract, {caller, caller}, std::string(code), *program, agenda, store);

  store.take_owed();
  const Job::Scene scene{environment, state, store, agenda};
  const ivm::Entrypoint* hajimari =
      interface != nullptr ? interface->find_entrypoint(ivm::Entrypoint::Kind::kHajimari) : nullptr;
  if (hajimari != nullptr && hajimari != entry &&
      (hajimari->parameters.empty() || !trial.hajimari_arguments.empty())) {
    Report start =
        Job(scene, trial.gas).try_out(trial, *program, hajimari, trial.hajimari_arguments);
    if (!start.error.empty()) {
      start.message.insert(0, "in hajimari: ");
      return start;
    }
  }
  return Job(scene, trial.gas).try_out(trial, *program, entry, trial.arguments);
}

}  // namespace arbiter::contracts
