#pragma once

#include <optional>
#include <span>

#include "engine/kappa/compiler.h"
#include "engine/kappa/short_cbor.h"
#include "engine/kappa/state_calls.h"

namespace arbiter::kappa {

/// Applies one request's effects and records them for its Decision.
class EffectLog {
 public:
  struct Failure {
    size_t effect = 0;  ///< Its place in the rule.
    Fault fault;
  };

  EffectLog(const Context& context, state::Overlay& state) : context_(context), state_(state) {}

  /// `arguments` are those of each effect in turn. A failure undoes the whole log.
  std::optional<Failure> apply(std::span<const Instruction* const> effects, Arguments arguments);
  void withdraw_available_stake(std::string_view actor);

  void write_to(Decision& decision) const;

 private:
  void undo();
  void record(const Signature& signature, Arguments arguments);

  const Context& context_;
  state::Overlay& state_;
  state::Overlay::Checkpoint start_ = state_.checkpoint();
  size_t count_ = 0;
  CborBuffer items_;
  consensus::Finality required_finality_ = consensus::Finality::kPending;
};

}  // namespace arbiter::kappa
