#include "engine/contracts/job.h"
#include "engine/contracts/upgraded_state.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::contracts {
namespace {

const ivm::Entrypoint* hook_of(const ivm::Program& program, ivm::Entrypoint::Kind kind) {
  return program.interface() != nullptr ? program.interface()->find_entrypoint(kind) : nullptr;
}

}  // namespace

void Job::place(std::string_view name, const ContractRecord& record, std::string code,
                const ivm::Program& program, Agenda& agenda, Store& store) {
  ContractRecord placed = record;
  placed.code_hash = program.container().code_hash;
  placed.header = code.substr(0, ivm::kHeaderBytes);
  placed.code_bytes = code.size();
  store.put(key_of(Table::kContract, name), placed.encode());
  store.put(key_of(Table::kCode, name), std::move(code));
  for (const ivm::Trigger& trigger : triggers_of(program)) agenda.add(name, trigger, store);
}

Trapping<std::shared_ptr<const ivm::Program>> Job::load_offered(const Operation& operation) {
  store_.owe(kGasPerKeptByte * operation.code.size());
  ARBITER_TRY(pay());
  auto program = scene_.environment.programs.load(operation.code);
  if (!program) return ivm::Trap{TrapCode::kBadCall, program.error().message};
  if (const Status fit = check_deployable((*program)->container()); !fit)
    return ivm::Trap{TrapCode::kUnsupported, fit.error().message};
  return *std::move(program);
}

Trapping<> Job::activate(Operation& operation, ContractRecord record, const ivm::Program& program) {
  const bool is_new = operation.kind == Operation::Kind::kDeploy;
  const Actors& actors = world_->actors();
  // Or its triggers could take later what the limit keeps from it now.
  record.activator = actors.spend ? actors.self : actors.authority;
  for (const ivm::Trigger& trigger : triggers_of(program)) {
    if (trigger.authority && trigger.authority != actors.self)
      ARBITER_TRY(world_->require_grant(*trigger.authority, record.activator, Right::kTrigger));
    if (!is_new && store_.get(key_of(Table::kCreatedTrigger, operation.contract, trigger.name))) {
      return trap(TrapCode::kAlreadyExists, "the contract has created a trigger {}",
                  diagnostics::quote(trigger.name));
    }
  }
  place(operation.contract, record, std::move(operation.code), program, scene_.agenda, store_);
  ARBITER_TRY(world_->note(is_new ? kDeployTool : kUpgradeTool,
                           {{"contract", operation.contract},
                            {"account", actors.self.text()},
                            {"code_hash", program.container().code_hash.hex()},
                            {"version", record.version}}));

  const ivm::Entrypoint* hook =
      hook_of(program, is_new ? ivm::Entrypoint::Kind::kHajimari : ivm::Entrypoint::Kind::kKaizen);
  if (hook != nullptr)
    return run({operation.contract, program, hook, std::move(operation.arguments)});
  if (operation.arguments.empty()) return {};
  return trap(TrapCode::kBadCall, "there is no {} to take the arguments",
              is_new ? "hajimari" : "kaizen");
}

Trapping<> Job::deploy(Operation& operation) {
  if (store_.get(key_of(Table::kContract, operation.contract))) {
    return trap(TrapCode::kAlreadyExists, "the contract {} exists",
                diagnostics::quote(operation.contract));
  }
  ARBITER_ASSIGN(const auto program, load_offered(operation));
  return activate(operation, {.owner = world_->actors().authority}, *program);
}

/// The installed code says who may replace it, since the new code is the upgrader's own choice.
Trapping<> Job::require_upgrader(const Installed& contract) {
  const ivm::Entrypoint* kaizen = hook_of(*contract.program, ivm::Entrypoint::Kind::kKaizen);
  if (kaizen != nullptr && !kaizen->permission.empty())
    return world_->require_role(kaizen->permission);
  if (world_->actors().authority == contract.record.owner) return {};
  return trap(TrapCode::kPermission, "only {}, who deployed it, may upgrade it",
              contract.record.owner.text());
}

Trapping<> Job::upgrade(Operation& operation) {
  ARBITER_ASSIGN(const Installed contract, find(operation.contract));
  ARBITER_TRY(require_upgrader(contract));
  ARBITER_ASSIGN(const auto program, load_offered(operation));
  ARBITER_TRY(
      carry_state_over(contract.name, contract.program->interface(), program->interface(), store_));
  remove_triggers(contract);
  return activate(operation,
                  {.owner = contract.record.owner, .version = contract.record.version + 1},
                  *program);
}

Trapping<> Job::deactivate(std::string_view name) {
  ARBITER_ASSIGN(Installed contract, find_active(name));
  if (world_->actors().authority != contract.record.owner) {
    return trap(TrapCode::kPermission, "only {}, who deployed it, may deactivate it",
                contract.record.owner.text());
  }
  remove_triggers(contract);
  contract.record.active = false;
  store_.put(key_of(Table::kContract, name), contract.record.encode());
  return world_->note(kDeactivateTool, {{"contract", name}});
}

void Job::remove_triggers(const Installed& contract) {
  if (!contract.record.active) return;
  for (const ivm::Trigger& trigger : triggers_of(*contract.program))
    scene_.agenda.remove(contract.name, trigger, store_);
}

}  // namespace arbiter::contracts
