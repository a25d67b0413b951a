#pragma once

#include <span>

#include "engine/diagnostics/result.h"
#include "engine/kappa/inputs.h"
#include "engine/kappa/operand.h"
#include "engine/state/overlay.h"

/// What queries read and effects do. Arguments have the types that their signature takes, with
/// every name already a text.
namespace arbiter::kappa {

using Arguments = std::span<const Operand>;

Result<codec::Value, Fault> run_query(Callee query, Arguments arguments, const Context& context,
                                      const state::View& state);

/// After a fault `state` may be half changed: roll it back.
std::optional<Fault> apply_effect(Callee effect, Arguments arguments, const Context& context,
                                  state::Overlay& state);

}  // namespace arbiter::kappa
