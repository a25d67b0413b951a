#pragma once

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"
#include "engine/kappa/inputs.h"
#include "engine/state/overlay.h"

namespace arbiter::kappa {

/// Writes the state that a network starts with. Every part is optional:
///
///     {"stake":      {"alice": 1000},
///      "reputation": {"alice": {"commissioning": 500}},
///      "tokens":     {"alice": {"credit": 20}},
///      "values":     [{"key": ["plan", "alice"], "value": "pro"}],
///      "statuses":   {"c1": "ACCEPTED"}}
///
/// An error names the field by its path, which starts with `state`.
Status write_opening_state(const codec::Value& opening, const Context& context,
                           state::Overlay& state);

}  // namespace arbiter::kappa
