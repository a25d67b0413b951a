#include <algorithm>

#include <fmt/core.h>

#include "engine/kotodama/semantics/checker.h"

namespace arbiter::kotodama {
namespace {

using enum Type::Kind;

/// In SSA form an assignment costs an operand on each edge that joins between it and the
/// variable's declaration. Past this many the variable is pinned, which keeps the form linear in
/// size where thousands of branches assign thousands of variables.
constexpr uint32_t kMostJoiningEdges = 48;

}  // namespace

void Checker::check_function(uint32_t index) {
  function_ = &analysis_.functions[index];
  const FunctionSyntax& syntax = *function_->syntax;
  contract_ = syntax.contract;
  for (const std::string& key : syntax.reads) function_->footprint.reads.insert(key);
  for (const std::string& key : syntax.writes) function_->footprint.writes.insert(key);
  function_->first_variable = static_cast<uint32_t>(analysis_.variables.size());
  std::vector<Name> names;
  for (const TypedName& parameter : syntax.parameters) {
    const uint32_t variable = declare_variable(parameter.name, function_->parameters[names.size()]);
    if (parameter.type != nullptr) {
      analysis_.variables[variable].max_len = declared_bound(parameter.type->max_len);
    }
    names.push_back(parameter.name);
  }
  require_distinct(names);
  const bool reaches_end = check_block(syntax.body);
  if (reaches_end && function_->result != types_.unit && !function_->result->is(kError)) {
    fail(Code::kMissingReturn, syntax.closing_brace,
         fmt::format("`{}` can end here without returning {}", syntax.name.text,
                     function_->result->text()));
  }
  leave_scope(0);
  function_ = nullptr;
}

Symbol Checker::find_value(std::string_view name) const {
  const auto local = locals_.find(name);
  if (local != locals_.end() && !local->second.empty()) return local->second.back();
  return find_global(values_, name);
}

void Checker::bind(const Name& name, Symbol symbol) {
  const auto global = values_.find({name.text, contract_});
  if (global != values_.end() && global->second.kind == Symbol::Kind::kState) {
    fail(Code::kStateShadowed, name.span, fmt::format("`{}` is a state variable", name.text),
         "choose another name; to change the state, assign it without `let`");
  }
  locals_[name.text].push_back(symbol);
  bindings_.push_back(name.text);
}

uint32_t Checker::declare_variable(const Name& name, const Type* type) {
  const auto index = static_cast<uint32_t>(analysis_.variables.size());
  analysis_.variables.push_back(
      {.name = name, .type = type, .depth = static_cast<uint32_t>(constructs_.size())});
  bind(name, {Symbol::Kind::kVariable, index});
  return index;
}

void Checker::leave_scope(size_t bindings) {
  for (; bindings_.size() > bindings; bindings_.pop_back()) locals_[bindings_.back()].pop_back();
}

void Checker::require_distinct(std::span<const Name> names) {
  std::set<std::string_view> seen;
  for (const Name& name : names) {
    if (name.text == "_" || seen.insert(name.text).second) continue;
    fail(Code::kDuplicateSymbol, name.span, fmt::format("`{}` is declared twice", name.text));
  }
}

void Checker::enter_construct(const Statement& statement, uint32_t edges) {
  constructs_.push_back({.statement = &statement,
                         .edges = edges + (constructs_.empty() ? 0 : constructs_.back().edges),
                         .is_loop = statement.kind != Statement::Kind::kIf});
}

bool Checker::leave_construct() {
  const Construct construct = constructs_.back();
  constructs_.pop_back();
  std::vector<uint32_t>& assigned = facts(*construct.statement).assigned;
  std::ranges::sort(assigned);
  assigned.erase(std::unique(assigned.begin(), assigned.end()), assigned.end());
  return construct.has_break;
}

void Checker::note_assignment(uint32_t index) {
  Variable& variable = analysis_.variables[index];
  if (variable.depth == constructs_.size()) return;
  const uint32_t outer_edges = variable.depth == 0 ? 0 : constructs_[variable.depth - 1].edges;
  if (constructs_.back().edges - outer_edges > kMostJoiningEdges) variable.is_pinned = true;
  if (variable.is_pinned) return;
  for (size_t depth = variable.depth; depth < constructs_.size(); ++depth) {
    facts(*constructs_[depth].statement).assigned.push_back(index);
  }
}

bool Checker::check_block(const Block& block) {
  const size_t outer_bindings = bindings_.size();
  bool goes_on = true;
  bool has_warned = false;
  for (const Statement* statement : block) {
    if (!goes_on && !std::exchange(has_warned, true)) {
      report_.warn(Code::kUnreachable, statement->span, "this statement is never reached");
    }
    goes_on &= check_statement(*statement);
  }
  leave_scope(outer_bindings);
  return goes_on;
}

bool Checker::check_statement(const Statement& statement) {
  using enum Statement::Kind;
  switch (statement.kind) {
    case kLet:
    case kUnpack:
      check_binding(statement);
      return true;
    case kConst:
      check_constant(statement);
      bind(statement.names[0], {Symbol::Kind::kConstant, statement.values[0]->id});
      return true;
    case kAssign:
      check_assignment(statement);
      return true;
    case kExpression: {
      const Expression& value = *statement.values[0];
      check(value);
      const Builtin* builtin = facts(value).builtin;
      if (builtin == nullptr) return true;
      if (std::holds_alternative<ivm::TlvType>(builtin->action)) {
        report_.warn(Code::kUnusedPointer, value.span, "this pointer is made and never used");
      }
      const bool always_fails = builtin->does(Intrinsic::kAssert) && !value.operands.empty() &&
                                facts(*value.operands[0]).number == 0;
      return !always_fails && !builtin->does(ivm::Syscall::kAbort);
    }
    case kBlock:
      return check_block(statement.blocks[0]);
    case kIf:
      return check_if(statement);
    case kLoop:
      return check_loop(statement);
    case kForIn:
      check_for_in(statement);
      return true;
    case kReturn:
      check_return(statement);
      return false;
    case kBreak:
    case kContinue:
      check_jump(statement);
      return false;
  }
  return true;
}

const Type* Checker::check_initialiser(const Statement& statement) {
  if (statement.type == nullptr) return check(*statement.values[0]);
  const Type* declared = resolve(*statement.type);
  expect(*statement.values[0], declared);
  return declared;
}

void Checker::check_constant(const Statement& statement) {
  const Expression& value = *statement.values[0];
  if (check_initialiser(statement)->is(kError) || facts(value).type->is(kError)) return;
  if (facts(value).is_constant()) return;
  facts(value).type =
      fail(Code::kNotConstant, value.span, "this value is not known while compiling",
           "a constant is a literal, a pointer made from one, or int arithmetic on constants");
}

void Checker::check_binding(const Statement& statement) {
  const Type* type = check_initialiser(statement);
  const Expression& value = *statement.values[0];
  facts(statement).variable = static_cast<uint32_t>(analysis_.variables.size());
  if (statement.kind == Statement::Kind::kLet) {
    const auto bound =
        declared_bound(statement.type == nullptr ? nullptr : statement.type->max_len);
    Variable& variable = analysis_.variables[declare_variable(statement.names[0], type)];
    variable.max_len = bound;
    if ((type->is(kString) || type->is(kPointer)) && facts(value).type == type &&
        !function_->syntax->assigned_names.contains(variable.name.text)) {
      variable.literal = facts(value).literal;
    }
    return;
  }
  if (!type->is_product()) {
    type = mismatch(value.span, type, "a tuple or a struct", true);
  } else if (type->members.size() != statement.names.size()) {
    type = fail(Code::kArityMismatch, statement.span,
                fmt::format("{} has {} fields, but the pattern has {}", type->text(),
                            type->members.size(), statement.names.size()));
  }
  require_distinct(statement.names);
  for (size_t i = 0; i < statement.names.size(); ++i) {
    declare_variable(statement.names[i], type->is(kError) ? type : type->members[i]);
  }
}

void Checker::check_assignment(const Statement& statement) {
  const Expression& target = *statement.values[0];
  const Expression& value = *statement.values[1];
  const Type* type = nullptr;
  if (target.kind == Expression::Kind::kIndex) {
    type = check(target);
    touch_state(*target.operands[0], target.operands[1], true);
    guard_iteration(*target.operands[0], target.operands[1], target.span);
  } else if (target.kind == Expression::Kind::kName) {
    type = facts(target).type = check_name(target, false);
    const Symbol symbol = facts(target).symbol;
    if (symbol.kind == Symbol::Kind::kVariable) note_assignment(symbol.index);
    if (symbol.kind == Symbol::Kind::kConstant) {
      type =
          fail(Code::kImmutable, target.span, fmt::format("`{}` is a constant", target.name.text));
    }
    if (statement.compound) touch_state(target, nullptr, false);
    touch_state(target, nullptr, true);
    if (type->is(kMap)) guard_iteration(target, nullptr, target.span);
  } else {
    type = fail(Code::kImmutable, target.span, "only a variable or a map's entry can be assigned",
                target.kind == Expression::Kind::kMember
                    ? "fields do not change: assign a whole new struct or tuple"
                    : "");
  }
  if (!statement.compound) return expect(value, type);
  check(value);
  const Type* result = check_operator(*statement.compound, type, target.span, value);
  if (result->kind != type->kind) mismatch(value.span, result, type->text(), false);
}

bool Checker::check_if(const Statement& statement) {
  enter_construct(statement, static_cast<uint32_t>(statement.values.size()) + 1);
  bool goes_on = statement.blocks.size() == statement.values.size();
  for (size_t i = 0; i < statement.blocks.size(); ++i) {
    if (i < statement.values.size()) expect(*statement.values[i], types_.boolean);
    goes_on |= check_block(statement.blocks[i]);
  }
  leave_construct();
  return goes_on;
}

void Checker::check_return(const Statement& statement) {
  const Type*& result = function_->result;
  if (statement.values.empty()) {
    if (result == nullptr) result = types_.unit;
    if (result != types_.unit && !result->is(kError)) {
      fail(Code::kTypeMismatch, statement.span,
           fmt::format("this `return` needs a value of type {}", result->text()));
    }
    return;
  }
  const Expression& value = *statement.values[0];
  const Type* type = check(value, result);
  if (result == nullptr) {
    result = type;
    count_declared_parts(type, value.span);
  } else if (!(type->is(kBool) && result->is(kInt))) {
    // A bool may be returned as an int, as Iroha's samples do.
    convert(value, result);
  }
  const Symbol callee = facts(value).symbol;
  const auto is_over_map = [this](const Construct& construct) {
    return facts(*construct.statement).iteration.map != nullptr;
  };
  if (callee.kind == Symbol::Kind::kFunction && &analysis_.functions[callee.index] == function_ &&
      std::ranges::none_of(constructs_, is_over_map)) {
    facts(statement).is_self_tail_call = function_->has_self_tail_call = true;
  }
}

}  // namespace arbiter::kotodama
