#include <algorithm>

#include "engine/contracts/job.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::contracts {
namespace {

template <typename Test>
const ivm::Trigger* find_trigger(const ivm::Program& program, const Test& test) {
  const std::span<const ivm::Trigger> triggers = triggers_of(program);
  const auto found = std::find_if(triggers.begin(), triggers.end(), test);
  return found != triggers.end() ? &*found : nullptr;
}

Actors actors_for(std::string_view contract, const ContractRecord& record,
                  const ivm::Trigger& trigger) {
  return {trigger.authority.value_or(record.activator), account_of_contract(contract)};
}

}  // namespace

Trapping<> Job::run_trigger(const Installed& contract, const ivm::Trigger& trigger,
                            codec::Map event) {
  // The grant is asked for each time, so that revoking it stops the trigger.
  if (const Actors& actors = world_->actors(); actors.authority != actors.self)
    ARBITER_TRY(
        world_->require_grant(actors.authority, contract.record.activator, Right::kTrigger));
  const ivm::Interface& interface = *contract.program->interface();
  codec::Map metadata = trigger.metadata;
  metadata.set("contract_namespace", interface.contract);
  metadata.set("contract_id", contract.name);
  metadata.set("contract_entrypoint", trigger.entrypoint);
  metadata.set("contract_code_hash", contract.record.code_hash.hex());
  metadata.set("contract_trigger_id", trigger.name);
  event.set("metadata", std::move(metadata));
  event.set("time_ms", scene_.now_ms);
  return run({.contract = contract.name,
              .program = *contract.program,
              .entry = interface.find_entrypoint(trigger.entrypoint),
              .event = &event});
}

Trapping<> Job::execute_trigger(Operation& operation, const AccountId& caller) {
  ARBITER_ASSIGN(const Installed contract, find_active(operation.contract));
  const ivm::Trigger* trigger = find_trigger(*contract.program, [&](const ivm::Trigger& one) {
    return one.filter == Filter::kExecute && one.executed_as == operation.entrypoint;
  });
  const std::string name = diagnostics::quote(operation.entrypoint);
  if (trigger == nullptr)
    return trap(TrapCode::kNotFound, "no trigger is declared `on execute trigger` {}", name);
  world_.emplace(store_, actors_for(contract.name, contract.record, *trigger));
  // A contract's account makes no requests, so its triggers are for its deployer to hand out.
  const Actors& actors = world_->actors();
  const AccountId& grantor =
      actors.authority == actors.self ? contract.record.owner : actors.authority;
  ARBITER_TRY(world_->require_grant(grantor, caller, Right::kExecute, contract.name));

  const auto record =
      read<TriggerRecord>(store_, key_of(Table::kTrigger, contract.name, trigger->name));
  if (!record || record->status != TriggerRecord::Status::kEnabled)
    return trap(TrapCode::kNotFound, "the trigger {} is disabled or finished", name);
  codec::Map event = std::move(operation.trigger_arguments);
  const Agenda::Event cause = scene_.agenda.advance(contract.name, *trigger, store_);
  for (const auto& [field, value] : cause.fields) event.set(field, value);
  event.set("caller", caller.text());
  return run_trigger(contract, *trigger, std::move(event));
}

Firing Job::fire(const Agenda::Turn& turn) {
  const Trapping<Installed> contract = find_active(turn.contract);
  const auto is_due = [&](const ivm::Trigger& one) { return one.name == turn.trigger; };
  const ivm::Trigger* trigger = contract ? find_trigger(*contract->program, is_due) : nullptr;
  if (trigger == nullptr) throw state::DamagedRecord(key_of(Table::kAgenda));
  Agenda::Event cause = scene_.agenda.advance(turn.contract, *trigger, store_);
  start_ = scene_.state.checkpoint();

  world_.emplace(store_, actors_for(turn.contract, contract->record, *trigger));
  Firing firing{{{"contract", turn.contract},
                 {"trigger", turn.trigger},
                 {"entrypoint", trigger->entrypoint},
                 {"authority", world_->actors().authority.text()},
                 {"cause", cause.fields}}};
  store_.owe(kGasPerKeptByte * encoded_size(firing.description));
  firing.report = finish(run_trigger(*contract, *trigger, std::move(cause.fields)));
  const uint64_t depth = trigger->filter == Filter::kDataAny ? cause.depth + 1 : 0;
  if (depth < contract->record.depth) firing.depth = depth;
  return firing;
}

}  // namespace arbiter::contracts
