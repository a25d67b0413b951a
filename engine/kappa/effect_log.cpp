#include "engine/kappa/effect_log.h"

#include <algorithm>
#include <array>

#include "engine/codec/cbor.h"
#include "engine/kappa/records.h"

namespace arbiter::kappa {

std::optional<EffectLog::Failure> EffectLog::apply(const Rule& rule, Arguments arguments) {
  for (const Expr& effect : rule.effects) {
    const Signature& signature = *effect.signature;
    const Arguments own = arguments.first(effect.operands.size());
    arguments = arguments.subspan(own.size());
    if (const std::optional<Fault> fault = apply_effect(signature.callee, own, context_, state_)) {
      undo();
      return Failure{&effect,
                     {fault->reason, fmt::format("{}: {}", signature.name, fault->detail)}};
    }
    record(signature, own);
  }
  return std::nullopt;
}

void EffectLog::withdraw_available_stake(std::string_view actor) {
  const Operand name = Operand::text(actor);
  const int64_t available = read_stake(state_, record_key(Record::kStake, {&name, 1})).available;
  if (available == 0) return;
  const std::array arguments = {name, Operand::integer(available)};
  ARBITER_INVARIANT(!apply_effect(Callee::kWithdraw, arguments, context_, state_));
  record(signature_of(Callee::kWithdraw), arguments);
}

void EffectLog::write_to(Decision& decision) const {
  if (count_ > 0) codec::CborWriter(decision.effects).array(count_).encoded(items_);
  decision.required_finality = required_finality_;
}

void EffectLog::undo() {
  state_.rollback(start_);
  count_ = 0;
  items_.clear();
  required_finality_ = consensus::Finality::kPending;
}

void EffectLog::record(const Signature& signature, Arguments arguments) {
  ++count_;
  codec::CborWriter writer(items_);
  writer.array(1 + arguments.size()).text(signature.name);
  for (const Operand& argument : arguments) {
    argument.type == Type::kText ? writer.text(argument.view()) : writer.integer(argument.number);
  }
  if (signature.callee == Callee::kRequire) {
    required_finality_ =
        std::max(required_finality_, *consensus::parse_finality(arguments[0].view()));
  }
}

}  // namespace arbiter::kappa
