#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "engine/contracts/agenda.h"
#include "engine/contracts/environment.h"
#include "engine/contracts/run_scene.h"
#include "engine/contracts/trial.h"

namespace arbiter::contracts {

struct OwnTrigger;

/// A trigger's run.
struct Firing {
  /// `contract`, `trigger`, `entrypoint`, `authority` and `cause`.
  codec::Map description;
  Report report;
  /// How many `data` triggers led to its changes; nothing if they may set off no more.
  std::optional<uint64_t> depth;
};

/// One request or one firing: it has a limit on gas, and all that it does stays or none does. Call
/// one of its methods, once.
class Job {
 public:
  /// All must outlive the job.
  struct Scene {
    const Environment& environment;
    state::Overlay& state;
    Store& store;  ///< On `state`, with nothing owed.
    Agenda& agenda;
    int64_t now_ms = 0;
  };

  Job(const Scene& scene, uint64_t gas_limit);

  Report carry_out(Operation operation, const AccountId& caller);
  /// The firing counts even if it traps.
  Firing fire(const Agenda::Turn& turn);
  /// Runs any entrypoint of a program that `place` has put in the state.
  Report try_out(const Trial& trial, const ivm::Program& program, const ivm::Entrypoint* entry,
                 codec::List arguments);

  /// May pass the limit by a step, since some work is counted after it is done.
  uint64_t gas_spent() const { return gas_spent_; }

  /// Writes a contract's record, its code and its triggers.
  static void place(std::string_view name, const ContractRecord& record, std::string code,
                    const ivm::Program& program, Agenda& agenda, Store& store);

 private:
  struct Installed {
    std::string_view name;
    ContractRecord record;
    std::shared_ptr<const ivm::Program> program;
  };

  /// What is to run, and how.
  struct Call {
    std::string_view contract;
    const ivm::Program& program;
    const ivm::Entrypoint* entry = nullptr;  ///< Null in a program with no table.
    codec::List arguments = {};
    bool read_only = false;
    const codec::Map* event = nullptr;
    const ivm::Trigger* trigger = nullptr;
  };

  // In job.cpp.
  Trapping<> pay();
  Report finish(Trapping<> done);
  Trapping<Installed> find(std::string_view name);
  Trapping<Installed> find_active(std::string_view name);
  Trapping<> run(Call call);
  RunScene scene_of(const Call& call);
  Trapping<> perform(Operation& operation, const AccountId& caller);
  Trapping<> call_by_name(Operation& operation);
  Trapping<> set_grant(const Operation& operation);

  // In job_lifecycle.cpp.
  Trapping<> deploy(Operation& operation);
  Trapping<> upgrade(Operation& operation);
  Trapping<> deactivate(std::string_view name);
  Trapping<> require_upgrader(const Installed& contract);
  Trapping<std::shared_ptr<const ivm::Program>> load_offered(const Operation& operation);
  Trapping<> activate(Operation& operation, ContractRecord record, const ivm::Program& program);
  void remove_triggers(const Installed& contract);

  // In job_triggers.cpp.
  /// `is_own`: the contract itself has asked.
  Trapping<> execute_trigger(Execution execution, bool is_own);
  Trapping<> execute_queued();
  void act_for(const Installed& contract, const OwnTrigger& trigger);
  Trapping<> run_trigger(const Installed& contract, const OwnTrigger& trigger, codec::Map event);

  Scene scene_;
  state::Overlay::Checkpoint start_;
  Store& store_;
  std::optional<World> world_;
  std::vector<Execution> executions_;
  uint64_t gas_limit_;
  uint64_t gas_spent_ = kBaseGas;
  Report report_;
};

/// None for a program with no table.
std::span<const ivm::Trigger> triggers_of(const ivm::Program& program);
/// Null in a program with no table.
Trapping<const ivm::Entrypoint*> callable_entrypoint(const ivm::Program& program,
                                                     std::string_view name);

}  // namespace arbiter::contracts
