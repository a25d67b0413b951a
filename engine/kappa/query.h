#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"
#include "engine/kappa/decision.h"
#include "engine/kappa/inputs.h"
#include "engine/state/view.h"

namespace arbiter::kappa {

inline constexpr size_t kMaxQueryBytes = size_t{16} << 10;

struct QueryResult {
  codec::Value value;             ///< An integer, a string or a boolean; null on failure.
  Reason reason = Reason::kNone;  ///< Why the evaluation failed.
  std::string detail;
};

/// Evaluates one expression under a rule's budgets, for an empty request. `bps_pct` is allowed.
/// An expression that does not load is an Error, whose message is the rendered diagnostics.
Result<QueryResult> evaluate_query(std::string_view expression, const Context& context,
                                   const state::View& state);

}  // namespace arbiter::kappa
