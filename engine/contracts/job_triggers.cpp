#include "engine/contracts/instructions.h"
#include "engine/contracts/job.h"
#include "engine/contracts/own_triggers.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/vm/memory.h"

namespace arbiter::contracts {

void Job::act_for(const Installed& contract, const OwnTrigger& trigger) {
  const AccountId self = account_of_contract(contract.name);
  const AccountId& fallback = trigger.is_created ? self : contract.record.activator;
  world_->act_for({.authority = trigger.terms.authority.value_or(fallback),
                   .self = self,
                   .lenient = world_->actors().lenient});
}

Trapping<> Job::run_trigger(const Installed& contract, const OwnTrigger& trigger,
                            codec::Map event) {
  // The grant is asked for each time, so that revoking it stops the trigger.
  if (const Actors& actors = world_->actors(); actors.authority != actors.self) {
    const AccountId& grantee = trigger.is_created ? actors.self : contract.record.activator;
    ARBITER_TRY(world_->require_grant(actors.authority, grantee, Right::kTrigger));
  }
  const ivm::Trigger& terms = trigger.terms;
  Call call{.contract = contract.name, .program = *contract.program, .trigger = &terms};
  if (!trigger.instructions.empty()) {
    const RunScene scene = scene_of(call);
    const auto emit = [this](codec::Value logged) {
      report_.events.push_back(std::move(logged));
      return Trapping<>();
    };
    Instructions instructions(
        scene, [this] { return pay(); }, emit);
    for (const std::string& framed : trigger.instructions)
      ARBITER_TRY(instructions.execute(framed));
    return {};
  }

  const ivm::Interface* interface = contract.program->interface();
  codec::Map metadata = terms.metadata;
  metadata.set("contract_namespace", interface != nullptr ? interface->contract : "");
  metadata.set("contract_id", contract.name);
  metadata.set("contract_entrypoint", terms.entrypoint);
  metadata.set("contract_code_hash", contract.record.code_hash.hex());
  metadata.set("contract_trigger_id", terms.name);
  event.set("metadata", std::move(metadata));
  event.set("time_ms", scene_.now_ms);
  call.event = &event;
  // A created trigger outlasts an upgrade, which its function may not.
  ARBITER_ASSIGN(call.entry, callable_entrypoint(*contract.program, terms.entrypoint));
  return run(std::move(call));
}

Trapping<> Job::execute_trigger(Execution execution, bool is_own) {
  ARBITER_ASSIGN(const Installed contract, find_active(execution.contract));
  OwnTriggers triggers(contract.name, contract.program->interface(), store_, scene_.agenda);
  ARBITER_ASSIGN(const OwnTrigger trigger, triggers.find_by_call(execution.trigger));
  act_for(contract, trigger);
  // A contract's account makes no requests, so its triggers are for its deployer to hand out.
  const Actors& actors = world_->actors();
  const bool is_alone = actors.authority == actors.self;
  if (!is_alone || !is_own) {
    ARBITER_TRY(world_->require_grant(is_alone ? contract.record.owner : actors.authority,
                                      execution.caller, Right::kExecute, contract.name));
  }

  if (triggers.record_of(trigger.terms.name).status != TriggerRecord::Status::kEnabled) {
    return trap(TrapCode::kNotFound, "the trigger {} is disabled or finished",
                diagnostics::quote(execution.trigger));
  }
  codec::Map event = std::move(execution.arguments);
  const Agenda::Event cause = scene_.agenda.advance(contract.name, trigger.terms, store_);
  for (const auto& [field, value] : cause.fields) event.set(field, value);
  event.set("caller", execution.caller.text());
  ARBITER_TRY(run_trigger(contract, trigger, std::move(event)));
  triggers.forget_if_finished(trigger);
  return {};
}

Trapping<> Job::execute_queued() {
  codec::Value result = std::move(report_.result);
  codec::List events = std::exchange(report_.events, {});
  Trapping<> done;
  // Each may add to the queue.
  for (size_t i = 0; done && i < executions_.size(); ++i) {
    done = execute_trigger(executions_[i], true);
    const size_t kept = events.size();
    for (codec::Value& event : std::exchange(report_.events, {}))
      events.push_back(std::move(event));
    if (events.size() == kept || encoded_size(events) <= ivm::kOutputBytes) continue;
    events.resize(kept);
    done =
        trap(TrapCode::kOutOfMemory, "a call emits at most {} bytes of events", ivm::kOutputBytes);
  }
  report_.result = std::move(result);
  report_.events = std::move(events);
  return done;
}

Firing Job::fire(const Agenda::Turn& turn) {
  const Trapping<Installed> contract = find(turn.contract);
  if (!contract) throw state::DamagedRecord(key_of(Table::kAgenda));
  OwnTriggers triggers(turn.contract, contract->program->interface(), store_, scene_.agenda);
  const Trapping<OwnTrigger> trigger = triggers.find(turn.trigger);
  if (!trigger) throw state::DamagedRecord(key_of(Table::kAgenda));
  const ivm::Trigger& terms = trigger->terms;
  // Created triggers can be too many for a deactivation to stop, so each stops when it comes due.
  const bool is_active = contract->record.active;
  Agenda::Event cause{{{"kind", kind_name(terms.filter)}}};
  if (is_active) {
    cause = scene_.agenda.advance(turn.contract, terms, store_);
  } else {
    scene_.agenda.set_status(turn.contract, terms, TriggerRecord::Status::kDisabled, store_);
  }
  start_ = scene_.state.checkpoint();

  world_.emplace(store_, Actors());
  act_for(*contract, *trigger);
  Firing firing{{{"contract", turn.contract},
                 {"trigger", turn.trigger},
                 {"entrypoint", terms.entrypoint},
                 {"authority", world_->actors().authority.text()},
                 {"cause", cause.fields}}};
  store_.owe(kGasPerKeptByte * encoded_size(firing.description));
  firing.report = finish(is_active ? run_trigger(*contract, *trigger, std::move(cause.fields))
                                   : trap(TrapCode::kNotFound,
                                          "the contract is deactivated, so this is now disabled"));
  triggers.forget_if_finished(*trigger);
  gas_spent_ += store_.take_owed();
  const uint64_t depth = terms.filter == Filter::kDataAny ? cause.depth + 1 : 0;
  if (depth < contract->record.depth) firing.depth = depth;
  return firing;
}

}  // namespace arbiter::contracts
