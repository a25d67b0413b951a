#pragma once

#include <optional>

#include "engine/kappa/decision.h"
#include "engine/kappa/inputs.h"
#include "engine/kappa/syntax.h"
#include "engine/state/overlay.h"

/// κ by walking its trees, with no code, no index, and arithmetic of its own. It shares only the
/// parser and the state's records with the engine. It knows nothing of exits or curves.
namespace arbiter::kappa::reference {

/// Leaves out the `detail` of a fault, and the required finality.
Decision decide(const Module& module, const Inputs& inputs, const Context& context,
                state::Overlay& state);

/// Nothing after a fault.
std::optional<codec::Value> evaluate(const Expr& expr, const Inputs& inputs, const Context& context,
                                     const state::View& state);

}  // namespace arbiter::kappa::reference
