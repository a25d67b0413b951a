#include "engine/kappa/effect_log.h"

#include <algorithm>
#include <array>

#include "engine/kappa/records.h"

namespace arbiter::kappa {

std::optional<EffectLog::Failure> EffectLog::apply(std::span<const Instruction* const> effects,
                                                   Arguments arguments) {
  for (size_t i = 0; i < effects.size(); ++i) {
    const Signature& signature = *effects[i]->signature;
    const Arguments own = arguments.first(effects[i]->argument);
    arguments = arguments.subspan(own.size());
    if (const std::optional<Fault> fault = apply_effect(signature.callee, own, context_, state_)) {
      undo();
      return Failure{i, {fault->reason, fmt::format("{}: {}", signature.name, fault->detail)}};
    }
    record(signature, own);
  }
  return std::nullopt;
}

void EffectLog::withdraw_available_stake(std::string_view actor) {
  const Operand name = Operand::text(actor);
  const int64_t available = read_stake(state_, Key(Record::kStake, {&name, 1})).available;
  if (available == 0) return;
  const std::array arguments = {name, Operand::integer(available)};
  ARBITER_INVARIANT(!apply_effect(Callee::kWithdraw, arguments, context_, state_));
  record(signature_of(Callee::kWithdraw), arguments);
}

void EffectLog::write_to(Decision& decision) const {
  if (count_ == 0) return;
  decision.effects = std::string(CborBuffer().array(count_).encoded(items_.view()).view());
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
  items_.array(1 + arguments.size()).text(signature.name);
  for (const Operand& argument : arguments) {
    argument.type == Type::kText ? items_.text(argument.view()) : items_.integer(argument.number);
  }
  if (signature.callee == Callee::kRequire) {
    required_finality_ =
        std::max(required_finality_, *consensus::parse_finality(arguments[0].view()));
  }
}

}  // namespace arbiter::kappa
