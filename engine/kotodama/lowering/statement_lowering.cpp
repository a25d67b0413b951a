#include <fmt/core.h>

#include "engine/kotodama/lowering/lowerer.h"

namespace arbiter::kotodama {

std::optional<LoweredProgram> lower(Analysis& analysis, bool zk, Report& report) {
  LoweringContext context{analysis, zk};
  context.variables.resize(analysis.variables.size());
  for (const Function& function : analysis.functions) {
    ir::Function& lowered = context.program.functions.emplace_back();
    if (!function.is_reachable) continue;
    size_t words = 0;
    for (const Type* parameter : function.parameters) words += parameter->words;
    try {
      lowered = Lowerer(function, words, context).lower_function();
    } catch (const ir::TooLarge&) {
      report.error(Code::kLimit, function.syntax->name.span,
                   fmt::format("the program grows too large in `{}`", function.name),
                   "code and literals take at most 1 MiB");
      return std::nullopt;
    }
  }
  return std::move(context.program);
}

ir::Function Lowerer::lower_function() {
  Values arguments = code_.parameters();
  if (function_.has_self_tail_call) tail_call_header_ = code_.begin_loop(arguments, false);
  auto next = arguments.begin();
  for (uint32_t variable = function_.first_variable; const Type* type : function_.parameters) {
    declare(variable++, {next, next + type->words});
    next += type->words;
  }
  lower_block(function_.syntax->body);
  // With a result, only a failed constraint leads here.
  code_.leave(Values(function_.result->words, code_.number(0)));
  if (function_.has_self_tail_call) code_.end_loop(tail_call_header_);
  return code_.finish();
}

void Lowerer::declare(uint32_t variable, Values values) {
  if (analysis_.variables[variable].is_pinned) {
    context_.variables[variable].resize(values.size());
    for (uint32_t& local : context_.variables[variable]) local = code_.new_local();
  }
  assign(variable, std::move(values));
}

void Lowerer::assign(uint32_t variable, Values values) {
  Values& held = context_.variables[variable];
  if (!analysis_.variables[variable].is_pinned) {
    held = std::move(values);
    return;
  }
  for (size_t i = 0; i < values.size(); ++i) {
    code_.add({ir::Instruction::Kind::kWriteLocal, {}, static_cast<int32_t>(held[i]), {values[i]}},
              0);
  }
}

ir::Values Lowerer::read_variable(uint32_t variable, size_t first, size_t words) {
  const Value* held = context_.variables[variable].data() + first;
  Values values(held, held + words);
  if (!analysis_.variables[variable].is_pinned) return values;
  for (Value& value : values) {
    value = code_.add({ir::Instruction::Kind::kReadLocal, {}, static_cast<int32_t>(value)}, 1)[0];
  }
  return values;
}

ir::Values Lowerer::carried(const Statement& construct) {
  Values values;
  for (const uint32_t variable : analysis_.of(construct).assigned) {
    if (analysis_.variables[variable].is_pinned) continue;
    const Values& held = context_.variables[variable];
    context_.budget.spend(held.size());
    values.insert(values.end(), held.begin(), held.end());
  }
  return values;
}

void Lowerer::resume(const Statement& construct, const Values& values) {
  auto next = values.begin();
  for (const uint32_t variable : analysis_.of(construct).assigned) {
    if (analysis_.variables[variable].is_pinned) continue;
    for (Value& held : context_.variables[variable]) held = *next++;
  }
}

void Lowerer::join(const Statement& construct, Label& label) {
  const Values values = carried(construct);
  code_.jump(label, values);
  resume(construct, code_.place(label, values.size()));
}

void Lowerer::lower_block(const Block& block) {
  for (const Statement* statement : block) lower_statement(*statement);
}

void Lowerer::lower_statement(const Statement& statement) {
  using enum Statement::Kind;
  if (!code_.is_reachable()) return;
  switch (statement.kind) {
    case kLet:
    case kUnpack:
      return lower_binding(statement);
    case kConst:
      return;
    case kAssign:
      return lower_assignment(statement);
    case kExpression:
      words_of(*statement.values[0]);
      return;
    case kBlock:
      return lower_block(statement.blocks[0]);
    case kIf:
      return lower_if(statement);
    case kLoop:
      return lower_loop(statement);
    case kForIn:
      return analysis_.of(statement).iteration.map == nullptr ? lower_range_loop(statement)
                                                              : lower_map_loop(statement);
    case kReturn:
      return lower_return(statement);
    case kBreak:
    case kContinue: {
      Loop& loop = *loops_.back();
      return code_.jump(statement.kind == kBreak ? loop.done : loop.next, carried(*loop.statement));
    }
  }
}

void Lowerer::lower_binding(const Statement& statement) {
  const StatementFacts& facts = analysis_.of(statement);
  const Values values = words_of(*statement.values[0]);
  if (facts.rebinds) return assign(facts.variable, values);
  auto next = values.begin();
  for (uint32_t i = 0; i < statement.names.size(); ++i) {
    const uint32_t words = analysis_.variables[facts.variable + i].type->words;
    declare(facts.variable + i, {next, next + words});
    next += words;
  }
}

void Lowerer::lower_assignment(const Statement& statement) {
  const Expression& target = *statement.values[0];
  const Expression& source = *statement.values[1];
  const ExpressionFacts& facts = analysis_.of(target);
  const auto updated = [&](Value old) {
    return apply(*statement.compound, facts.type, old, analysis_.of(source).final_type(),
                 word_of(source));
  };
  if (target.kind == Expression::Kind::kIndex) {
    const MapPlace map = map_at(*target.operands[0]);
    const Value key = word_of(*target.operands[1]);
    write_entry(map, key, statement.compound ? updated(read_entry(map, key)) : word_of(source));
    return;
  }
  Values values = statement.compound ? Values{updated(word_of(target))} : words_of(source);
  if (facts.symbol.kind == Symbol::Kind::kState) {
    write_state(analysis_.states[facts.symbol.index], values);
  } else {
    assign(facts.symbol.index, std::move(values));
  }
}

void Lowerer::lower_if(const Statement& statement) {
  const Values before = carried(statement);
  Label done;
  for (size_t i = 0; i < statement.values.size(); ++i) {
    Label taken;
    Label passed;
    branch_on(*statement.values[i], taken, passed);
    code_.place(taken);
    lower_block(statement.blocks[i]);
    code_.jump(done, carried(statement));
    code_.place(passed);
    resume(statement, before);
  }
  if (statement.blocks.size() > statement.values.size()) lower_block(statement.blocks.back());
  join(statement, done);
}

void Lowerer::lower_return(const Statement& statement) {
  if (analysis_.of(statement).is_self_tail_call) {
    return code_.repeat(tail_call_header_, operands_of(*statement.values[0]));
  }
  Values results = statement.values.empty() ? Values() : words_of(*statement.values[0]);
  for (auto loop = loops_.rbegin(); loop != loops_.rend(); ++loop) end_iteration(**loop);
  code_.leave(std::move(results));
}

}  // namespace arbiter::kotodama
