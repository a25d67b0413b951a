#include "engine/contracts/job.h"

#include <algorithm>

#include "engine/codec/text.h"
#include "engine/contracts/arguments.h"
#include "engine/contracts/host.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/vm/run.h"

namespace arbiter::contracts {

using diagnostics::quote;

Trapping<const ivm::Entrypoint*> callable_entrypoint(const ivm::Program& program,
                                                     std::string_view name) {
  using EntryKind = ivm::Entrypoint::Kind;
  if (program.interface() == nullptr) {
    if (name == kOnlyEntrypoint) return nullptr;
    return trap(TrapCode::kBadCall, "the program has no table of entrypoints, so call {}",
                kOnlyEntrypoint);
  }
  const ivm::Entrypoint* entry = program.interface()->find_entrypoint(name);
  if (entry == nullptr) return trap(TrapCode::kBadCall, "there is no entrypoint {}", quote(name));
  if (entry->kind == EntryKind::kHajimari || entry->kind == EntryKind::kKaizen) {
    return trap(TrapCode::kPermission, "{} runs only at {}", entry->name,
                entry->kind == EntryKind::kHajimari ? "deployment" : "an upgrade");
  }
  return entry;
}

std::span<const ivm::Trigger> triggers_of(const ivm::Program& program) {
  if (program.interface() == nullptr) return {};
  return program.interface()->triggers;
}

Job::Job(const Scene& scene, uint64_t gas_limit)
    : scene_(scene), start_(scene.state.checkpoint()), store_(scene.store), gas_limit_(gas_limit) {}

Trapping<> Job::pay() {
  gas_spent_ += store_.take_owed();
  if (gas_spent_ <= gas_limit_) return {};
  return trap(TrapCode::kOutOfGas, "it takes more than {} gas", gas_limit_);
}

Report Job::finish(Trapping<> done) {
  if (done && !executions_.empty()) done = execute_queued();
  size_t kept_bytes = report_.result.is_null() ? 0 : encoded_size(report_.result);
  for (const codec::Value& event : report_.events) kept_bytes += encoded_size(event);
  store_.owe(kGasPerKeptByte * kept_bytes);
  if (Trapping<> paid = pay(); done) done = std::move(paid);
  report_.gas_used = std::min(gas_spent_, gas_limit_);
  if (done) {
    report_.changes = world_->take_changes();
    return std::move(report_);
  }
  scene_.state.rollback(start_);
  const std::string& message = done.error().message;
  report_.result = {};
  report_.error = name_of(done.error().code);
  report_.message =
      codec::to_nfc(codec::find_invalid_utf8(message) ? diagnostics::printable(message) : message);
  return std::move(report_);
}

Trapping<Job::Installed> Job::find(std::string_view name) {
  std::optional<ContractRecord> record =
      read<ContractRecord>(store_, key_of(Table::kContract, name));
  if (!record) return trap(TrapCode::kNotFound, "there is no contract {}", quote(name));
  store_.owe(kGasPerCodeByte * record->code_bytes);
  ivm::ProgramCache& programs = scene_.environment.programs;
  std::shared_ptr<const ivm::Program> program = programs.find(record->code_hash, record->header);
  if (!program) {
    // Past the meter, or a miss would cost more than a hit.
    auto loaded = programs.load(read_code(scene_.state, name));
    if (!loaded) throw state::DamagedRecord(key_of(Table::kCode, name));
    program = *std::move(loaded);
  }
  return Installed{name, *std::move(record), std::move(program)};
}

Trapping<Job::Installed> Job::find_active(std::string_view name) {
  Trapping<Installed> contract = find(name);
  if (!contract || contract->record.active) return contract;
  return trap(TrapCode::kNotFound, "the contract {} is deactivated", quote(name));
}

RunScene Job::scene_of(const Call& call) {
  return {call.contract,  call.program.interface(),
          store_,         *world_,
          scene_.agenda,  scene_.environment.accounts,
          executions_,    scene_.now_ms,
          call.read_only, call.event,
          call.trigger};
}

Trapping<> Job::run(Call call) {
  ivm::Invocation invocation{.arguments = std::move(call.arguments)};
  if (call.entry != nullptr) {
    ARBITER_TRY(world_->require_role(call.entry->permission));
    ARBITER_TRY(resolve_accounts(*call.entry, scene_.environment.accounts, invocation.arguments));
    invocation.entrypoint = call.entry->name;
  }
  ARBITER_TRY(pay());
  invocation.gas_limit = gas_limit_ - gas_spent_;
  ContractHost host(scene_of(call));
  ivm::Outcome outcome = ivm::run(call.program, invocation, host);
  gas_spent_ += outcome.gas_used;
  report_.result = std::move(outcome.result);
  report_.events = std::move(outcome.events);
  if (!outcome.trap) return host.finish();
  // The VM knows only of the part that was left for it.
  if (outcome.trap->code == TrapCode::kOutOfGas)
    return trap(TrapCode::kOutOfGas, "it takes more than {} gas", gas_limit_);
  return *std::move(outcome.trap);
}

Report Job::carry_out(Operation operation, const AccountId& caller) {
  return finish(perform(operation, caller));
}

Report Job::try_out(const Trial& trial, const ivm::Program& program, const ivm::Entrypoint* entry,
                    codec::List arguments) {
  world_.emplace(store_, Actors{.authority = scene_.environment.accounts.of_caller(trial.caller),
                                .self = account_of_contract(kTrialContract),
                                .lenient = !trial.strict});
  // For what it costs.
  ARBITER_INVARIANT(static_cast<bool>(find(kTrialContract)));
  return finish(run({kTrialContract, program, entry, std::move(arguments), false, &trial.event}));
}

Trapping<> Job::perform(Operation& operation, const AccountId& caller) {
  using OperationKind = Operation::Kind;
  const AccountId self =
      operation.contract.empty() ? caller : account_of_contract(operation.contract);
  world_.emplace(store_, Actors{caller, self, std::move(operation.spend)});
  switch (operation.kind) {
    case OperationKind::kCall:
      return call_by_name(operation);
    case OperationKind::kDeploy:
      return deploy(operation);
    case OperationKind::kUpgrade:
      return upgrade(operation);
    case OperationKind::kDeactivate:
      return deactivate(operation.contract);
    case OperationKind::kExecute:
      return execute_trigger({operation.contract, operation.entrypoint,
                              std::move(operation.trigger_arguments), caller},
                             false);
    case OperationKind::kPolicy:
      return world_->set_dataspace(operation.dataspace, operation.policy);
    default:
      return set_grant(operation);
  }
}

Trapping<> Job::call_by_name(Operation& operation) {
  ARBITER_ASSIGN(const Installed contract, find_active(operation.contract));
  if (operation.code_hash && operation.code_hash != contract.record.code_hash) {
    return trap(TrapCode::kBadCall, "the contract's code_hash is now {}",
                contract.record.code_hash.hex());
  }
  ARBITER_ASSIGN(const ivm::Entrypoint* entry,
                 callable_entrypoint(*contract.program, operation.entrypoint));
  // Upstream's programs declare no triggers, so this is the only way to give them an event.
  std::optional<codec::Map> event;
  if (entry == nullptr && operation.arguments.size() == 1 && operation.arguments[0].map())
    event = *operation.arguments[0].map();
  return run({contract.name, *contract.program, entry, std::move(operation.arguments),
              operation.read_only, event ? &*event : nullptr});
}

Trapping<> Job::set_grant(const Operation& operation) {
  const Result<AccountId> grantee = scene_.environment.accounts.parse(operation.grantee);
  if (!grantee) return trap(TrapCode::kBadCall, "account: {}", grantee.error().message);
  return operation.kind == Operation::Kind::kGrant ? world_->grant(*grantee, operation.grant)
                                                   : world_->revoke(*grantee, operation.grant);
}

}  // namespace arbiter::contracts
