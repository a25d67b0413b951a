#pragma once

#include <span>

#include "engine/diagnostics/result.h"
#include "engine/kappa/inputs.h"
#include "engine/kappa/operand.h"
#include "engine/kappa/records.h"
#include "engine/state/overlay.h"

/// What queries read and effects do. Arguments have the types that their signature takes, with
/// every name already a text.
namespace arbiter::kappa {

using Arguments = std::span<const Operand>;

Result<codec::Value, Fault> run_query(Callee query, Arguments arguments, const Context& context,
                                      const state::View& state);

/// The common part of `run_query`, without its wrapping: false where that has more to say.
[[gnu::always_inline]] inline bool query_integer(Callee query, Arguments arguments,
                                                 const Context& context, const state::View& state,
                                                 int64_t& number) {
  switch (query) {
    case Callee::kStakeAvailable:
      number = read_stake(state, arguments.front()).available;
      return true;
    case Callee::kStakeFrozen:
      number = read_stake(state, arguments.front()).frozen;
      return true;
    case Callee::kScore:
      number = read_score(state, arguments, context);
      return true;
    case Callee::kGet:
      return read_if_integer(state, Record::kValue, arguments, number);
    case Callee::kTokenBalance:
      number = read_integer(state, Key(Record::kToken, arguments));
      return true;
    case Callee::kOpenObligations:
      number = read_integer(state, Key(Record::kOpenObligations, arguments));
      return true;
    case Callee::kCount:
      if (arguments.back().number < 1) return false;
      number = read_integer(state, Key(arguments.first(arguments.size() - 1),
                                       arguments.back().number, context.now_ms));
      return true;
    default:
      return false;
  }
}

/// After a fault `state` may be half changed: roll it back.
std::optional<Fault> apply_effect(Callee effect, Arguments arguments, const Context& context,
                                  state::Overlay& state);

}  // namespace arbiter::kappa
