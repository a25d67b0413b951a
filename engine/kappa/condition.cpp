#include "engine/kappa/condition.h"

#include "engine/kappa/machine.h"
#include "engine/kappa/parser.h"
#include "engine/kappa/query.h"
#include "engine/kappa/resolver.h"
#include "engine/state/memory_state.h"

namespace arbiter::kappa {

struct Condition::Compiled {
  Rule rule;  ///< With the condition as its one term.
  Code code;
  state::MemoryState no_state;
};

Result<Condition> Condition::load(std::string_view source, std::string_view name) {
  Report report;
  auto compiled = std::make_shared<Compiled>();
  Expr& expr = compiled->rule.terms.emplace_back();
  if (check_source(source, kMaxQueryBytes, report)) {
    expr = parse_expression(source, report);
    resolve_query(expr, report);
  }
  if (report.error_count() == 0) {
    if (expr.type == Type::kText) {
      report.error(expr.span, "a string is not a condition", "compare it: `tool == \"search\"`");
    }
    for_each_part(expr, [&](const Expr& part) {
      if (part.signature == nullptr || part.signature->role != Signature::Role::kQuery) return;
      report.error(part.span, fmt::format("a {} cannot read the state", name),
                   "say which requests are meant, by their caller, tool and fields");
    });
  }
  if (report.error_count() > 0) {
    std::string message = diagnostics::render(report.take(), name, source);
    if (message.ends_with('\n')) message.pop_back();
    return Error{ErrorCode::kInvalid, std::move(message)};
  }
  compiled->code = compile_rule(compiled->rule);
  return Condition(std::move(compiled));
}

Result<bool> Condition::holds(const Inputs& inputs, const Context& context) const {
  Machine machine(inputs, context, compiled_->no_state);
  const Machine::Stop stop = machine.run(compiled_->code.program());
  if (stop != Machine::Stop::kFault) return stop == Machine::Stop::kFinished;
  return invalid("{}: {}", name_of(machine.fault().reason), machine.fault().detail);
}

}  // namespace arbiter::kappa
