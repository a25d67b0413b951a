#include "engine/kappa/query.h"

#include "engine/kappa/machine.h"
#include "engine/kappa/parser.h"
#include "engine/kappa/resolver.h"

namespace arbiter::kappa {

Result<QueryResult> evaluate_query(std::string_view expression, const Context& context,
                                   const state::View& state) {
  Report report;
  Expr expr;
  if (check_source(expression, kMaxQueryBytes, report)) {
    expr = parse_expression(expression, report);
    resolve_query(expr, report);
  }
  if (report.error_count() > 0) {
    std::string message = diagnostics::render(report.take(), "query", expression);
    if (message.ends_with('\n')) message.pop_back();
    return Error{ErrorCode::kInvalid, std::move(message)};
  }
  const codec::Map event;
  auto value = Machine({.event = event}, context, state).evaluate(expr);
  if (!value) return QueryResult{.reason = value.error().reason, .detail = value.error().detail};
  return QueryResult{.value = *std::move(value)};
}

}  // namespace arbiter::kappa
