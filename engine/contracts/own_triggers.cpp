#include "engine/contracts/own_triggers.h"

#include "engine/contracts/document_gas.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::contracts {
namespace {

using diagnostics::quote;

OwnTrigger decode_created(codec::CborReader& in) {
  in.array_of(2);
  const Result<ivm::Trigger> terms = ivm::trigger_from_value(in.value());
  if (!terms) in.fail(terms.error().message);
  OwnTrigger trigger{terms ? *terms : ivm::Trigger(), true};
  trigger.instructions.resize(in.array());
  for (std::string& instruction : trigger.instructions) instruction = in.bytes();
  return trigger;
}

std::string encode_created(const OwnTrigger& trigger) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(2).value(ivm::to_value(trigger.terms)).array(trigger.instructions.size());
  for (const std::string& instruction : trigger.instructions) out.bytes(instruction);
  return bytes;
}

Status check_created(const OwnTrigger& trigger, const ivm::Interface* interface) {
  const ivm::Trigger& terms = trigger.terms;
  if (terms.name.empty()) return invalid("it has no name");
  if (terms.filter == Filter::kExecute && terms.executed_as != terms.name)
    return invalid("it is executed by its own name");
  if (terms.repeats == 0) return invalid("it repeats 0 times");
  if (!trigger.instructions.empty()) return {};
  if (interface != nullptr) return check_trigger(terms, *interface);
  if (terms.entrypoint == kOnlyEntrypoint && terms.callee_namespace.empty()) return {};
  return invalid("it must call {}", kOnlyEntrypoint);
}

}  // namespace

std::optional<OwnTrigger> read_created_trigger(const state::View& state, std::string_view contract,
                                               std::string_view name) {
  return state::read_record(state, key_of(Table::kCreatedTrigger, contract, name), decode_created);
}

const ivm::Trigger* OwnTriggers::declared(std::string ivm::Trigger::*field,
                                          std::string_view name) const {
  if (interface_ == nullptr || name.empty()) return nullptr;
  for (const ivm::Trigger& trigger : interface_->triggers) {
    if (trigger.*field == name) return &trigger;
  }
  return nullptr;
}

Trapping<OwnTrigger> OwnTriggers::find(std::string_view name) const {
  if (const ivm::Trigger* terms = declared(&ivm::Trigger::name, name)) return OwnTrigger{*terms};
  const std::string key = key_of(Table::kCreatedTrigger, contract_, name);
  const std::optional<std::string> bytes = store_.get(key);
  if (!bytes) return trap(TrapCode::kNotFound, "this contract has no trigger {}", quote(name));
  store_.owe(kDocumentPrice.of(bytes->size()) + kAccountTextGas);
  return state::decode_record(key, *bytes, decode_created);
}

Trapping<OwnTrigger> OwnTriggers::find_by_call(std::string_view name) const {
  const ivm::Trigger* terms = declared(&ivm::Trigger::executed_as, name);
  Trapping<OwnTrigger> found = find(terms != nullptr ? terms->name : name);
  if (found && found->terms.filter == Filter::kExecute && found->terms.executed_as == name)
    return found;
  return trap(TrapCode::kNotFound, "no trigger is declared `on execute trigger` {}", quote(name));
}

TriggerRecord OwnTriggers::record_of(std::string_view name) const {
  const std::string key = key_of(Table::kTrigger, contract_, name);
  const std::optional<TriggerRecord> record = read<TriggerRecord>(store_, key);
  if (!record) throw state::DamagedRecord(key);
  return *record;
}

Trapping<> OwnTriggers::create(OwnTrigger trigger, World& world) {
  ivm::Trigger& terms = trigger.terms;
  if (terms.filter == Filter::kExecute && terms.executed_as.empty()) terms.executed_as = terms.name;
  if (const Status fit = check_created(trigger, interface_); !fit)
    return trap(TrapCode::kBadCall, "the trigger {}: {}", quote(terms.name), fit.error().message);
  const AccountId& self = world.actors().self;
  if (terms.authority) ARBITER_TRY(world.require_grant(*terms.authority, self, Right::kTrigger));

  // One that is having its last firing may make way for its successor.
  const Trapping<OwnTrigger> earlier = find(terms.name);
  if (earlier) forget_if_finished(*earlier);
  if (declared(&ivm::Trigger::name, terms.name) != nullptr ||
      declared(&ivm::Trigger::executed_as, terms.name) != nullptr ||
      !created_triggers(contract_).insert(terms.name, store_)) {
    return trap(TrapCode::kAlreadyExists, "this contract has a trigger {}", quote(terms.name));
  }
  if (created_triggers(contract_).size(store_) > kMaxCreatedTriggers)
    return trap(TrapCode::kLimit, "a contract creates at most {} triggers", kMaxCreatedTriggers);
  std::string bytes = encode_created(trigger);
  if (bytes.size() > kMaxCreatedTriggerBytes)
    return trap(TrapCode::kLimit, "a trigger has at most {} bytes", kMaxCreatedTriggerBytes);
  store_.put(key_of(Table::kCreatedTrigger, contract_, terms.name), std::move(bytes));
  agenda_.add(contract_, terms, store_);
  return world.note("trigger.create", {{"contract", contract_},
                                       {"trigger", terms.name},
                                       {"authority", terms.authority.value_or(self).text()}});
}

void OwnTriggers::forget(const ivm::Trigger& trigger) {
  agenda_.remove(contract_, trigger, store_);
  store_.erase(key_of(Table::kCreatedTrigger, contract_, trigger.name));
  created_triggers(contract_).erase(trigger.name, store_);
}

void OwnTriggers::forget_if_finished(const OwnTrigger& trigger) {
  if (!trigger.is_created) return;
  const auto record =
      read<TriggerRecord>(store_, key_of(Table::kTrigger, contract_, trigger.terms.name));
  if (record && record->status == TriggerRecord::Status::kFinished) forget(trigger.terms);
}

Trapping<> OwnTriggers::set_status(std::string_view name, TriggerRecord::Status status) {
  ARBITER_ASSIGN(const OwnTrigger trigger, find(name));
  if (trigger.is_created && status == TriggerRecord::Status::kFinished) {
    forget(trigger.terms);
  } else if (!agenda_.set_status(contract_, trigger.terms, status, store_)) {
    return trap(TrapCode::kNotFound, "the trigger {} is finished", quote(name));
  }
  return {};
}

Trapping<> OwnTriggers::add_repeats(std::string_view name, int64_t change) {
  ARBITER_TRY(find(name));
  TriggerRecord record = record_of(name);
  if (record.status == TriggerRecord::Status::kFinished)
    return trap(TrapCode::kNotFound, "the trigger {} is finished", quote(name));
  if (!record.repeats_left)
    return trap(TrapCode::kBadCall, "the trigger {} repeats without end", quote(name));
  const int64_t left = static_cast<int64_t>(*record.repeats_left) + change;
  if (left < 0 || left > UINT32_MAX)
    return trap(TrapCode::kNumeric, "the trigger {} would have {} repeats left", quote(name), left);
  record.repeats_left = left;
  store_.put(key_of(Table::kTrigger, contract_, name), record.encode());
  return left > 0 ? Trapping<>() : set_status(name, TriggerRecord::Status::kFinished);
}

}  // namespace arbiter::contracts
