#include "engine/echolua/compiler/lowering.h"

#include <utility>

namespace arbiter::echolua::compiler {
namespace {

using elc::Op;
using StatementKind = Statement::Kind;

int32_t label_of(const Statement& destination) {
  return static_cast<int32_t>(destination.label);
}

bool is_never_true(const Expression* condition) {
  return condition != nullptr && is_constant(*condition) && !is_truthy(condition->constant);
}

}  // namespace

std::vector<Draft> lower(const Tree& tree, Report& report) {
  Assembly assembly{.tree = tree, .report = report};
  assembly.registers.resize(tree.variables.size());
  Lowering(assembly, tree.functions.front(), nullptr).run();
  return std::move(assembly.drafts);
}

int32_t Lowering::run() {
  adopt(function_.parameters, 0, function_.line);
  if (const Variable& environment = assembly_.tree.variables.front(); code_.owns(environment)) {
    code_.emit(function_.line, Op::kGetUpvalue, 0, 0);
    adopt(&environment, 0, function_.line);
  }
  statements(function_.body);
  code_.emit(function_.last_line, Op::kReturn, 0, 0, deferred_);
  return code_.finish();
}

void Lowering::block(const Statement* first) {
  if (first == nullptr) return;
  const int32_t top = code_.top();
  const int32_t deferred = deferred_;
  statements(first);
  close_down_to(deferred, last_of(first).last_line);
  deferred_ = deferred;
  code_.set_top(top);
}

void Lowering::statements(const Statement* first) {
  for (; first != nullptr && !code_.has_failed(); first = first->next) statement(*first);
}

/// Only for the path that is being emitted, so it leaves `deferred_` alone.
void Lowering::close_down_to(int32_t deferred, uint32_t line) {
  for (int32_t count = deferred_; count > deferred; --count) code_.emit(line, Op::kClose);
}

void Lowering::statement(const Statement& statement) {
  code_.blame(statement.span);
  switch (statement.kind) {
    case StatementKind::kLocal:
      return local(statement);
    case StatementKind::kLocalFunction:
      return local_function(statement);
    case StatementKind::kAssign:
      return assignment(statement);
    case StatementKind::kCall:
      return push_results(*statement.values, 0);
    case StatementKind::kDo:
      return block(statement.body);
    case StatementKind::kIf:
      return if_statement(statement);
    case StatementKind::kWhile:
      return while_loop(statement);
    case StatementKind::kRepeat:
      return repeat_loop(statement);
    case StatementKind::kNumericFor:
      return numeric_loop(statement);
    case StatementKind::kGenericFor:
      return generic_loop(statement);
    case StatementKind::kLabel:
      // A label that ends its block comes after the closing of the block's variables.
      close_down_to(statement.deferred, statement.line);
      deferred_ = statement.deferred;
      return code_.place(label_of(statement));
    case StatementKind::kGoto:
    case StatementKind::kBreak:
      close_down_to(statement.destination->deferred, statement.line);
      return code_.emit(statement.line, Op::kJump, label_of(*statement.destination));
    case StatementKind::kReturn:
      return return_statement(statement);
  }
}

void Lowering::if_statement(const Statement& first) {
  const int32_t end = code_.new_label();
  for (const Statement* clause = &first; clause != nullptr; clause = clause->otherwise) {
    // Skipped here, and not as unreachable code later, so that it captures nothing.
    if (is_never_true(clause->values)) continue;
    if (clause->values == nullptr || is_constant(*clause->values)) {
      block(clause->body);
      break;
    }
    const int32_t otherwise = code_.new_label();
    branch(*clause->values, false, otherwise);
    block(clause->body);
    if (clause->otherwise != nullptr) code_.emit(clause->last_line, Op::kJump, end);
    code_.place(otherwise);
  }
  code_.place(end);
}

void Lowering::while_loop(const Statement& loop) {
  const Expression& condition = *loop.values;
  const int32_t body = code_.new_label();
  const int32_t test = code_.new_label();
  // The test is at the bottom. If it is one instruction, a copy is no longer than a jump to it.
  const auto is_in_place = [&](const Expression& e) { return is_constant(e) || register_of(e); };
  if (condition.kind == Expression::Kind::kComparison
          ? is_in_place(*condition.left) && is_in_place(*condition.right)
          : is_in_place(condition)) {
    branch(condition, false, label_of(loop));
  } else {
    code_.emit(loop.line, Op::kJump, test);
  }
  code_.place(body);
  block(loop.body);
  code_.place(test);
  branch(condition, true, body);
  code_.place(label_of(loop));
}

void Lowering::repeat_loop(const Statement& loop) {
  const int32_t top = code_.top();
  const int32_t body = code_.new_label();
  code_.place(body);
  statements(loop.body);
  if (deferred_ == loop.deferred) {
    branch(*loop.values, false, body);
  } else {
    // The condition sees the body's variables, so each way on from it has to close them.
    const int32_t done = code_.new_label();
    branch(*loop.values, true, done);
    close_down_to(loop.deferred, loop.last_line);
    code_.emit(loop.last_line, Op::kJump, body);
    code_.place(done);
    close_down_to(loop.deferred, loop.last_line);
    deferred_ = loop.deferred;
  }
  code_.place(label_of(loop));
  code_.set_top(top);
}

void Lowering::numeric_loop(const Statement& loop) {
  const int32_t base = code_.top();
  const int32_t body = code_.new_label();
  for (const Expression* part = loop.values; part != nullptr; part = part->next) push(*part);
  code_.emit(loop.line, Op::kForPrepare, base, label_of(loop));
  code_.place(body);
  adopt(loop.variables, base + 3, loop.line);
  block(loop.body);
  code_.emit(loop.line, Op::kForLoop, base, body);
  code_.place(label_of(loop));
  code_.set_top(base);
}

void Lowering::generic_loop(const Statement& loop) {
  const int32_t base = code_.top();
  const int32_t outer_deferred = std::exchange(deferred_, loop.deferred);
  const int32_t body = code_.new_label();
  const int32_t step = code_.new_label();
  push_exactly(loop.values, loop.has_closing_value ? 4 : 3, loop.line);
  if (loop.has_closing_value) {
    code_.emit(loop.line, Op::kDefer, base + 3);
    code_.name_operand(0, "(for state)");
  }
  code_.set_top(base + 6);  // Room for `iterate` to make its call.
  code_.emit(loop.line, Op::kJump, step);
  code_.place(body);
  adopt(loop.variables, base + 3, loop.line);
  block(loop.body);
  code_.place(step);
  code_.emit(loop.line, Op::kIterate, base, length_of(loop.variables));
  code_.emit(loop.line, Op::kIterateLoop, base, body);
  code_.place(label_of(loop));
  close_down_to(outer_deferred, loop.last_line);
  deferred_ = outer_deferred;
  code_.set_top(base);
}

void Lowering::return_statement(const Statement& statement) {
  const Expression* values = statement.values;
  const int32_t base = code_.top();
  if (const auto first = run_of_locals(values)) {
    code_.emit(statement.line, Op::kReturn, *first, length_of(values), deferred_);
  } else if (values->next == nullptr && values->kind == Expression::Kind::kCall &&
             values->is_open() && deferred_ == 0) {
    emit_call(*values, Op::kTailCall, base, push_call(*values, hold_left(*values), base), 0);
  } else {
    code_.emit(statement.line, Op::kReturn, base, push_list(values), deferred_);
  }
  code_.set_top(base);
}

/// Where the values start, if they lie side by side in registers already.
std::optional<int32_t> Lowering::run_of_locals(const Expression* values) const {
  if (values == nullptr) return 0;
  const auto first = register_of(*values);
  if (!first) return std::nullopt;
  for (int32_t expected = *first; values != nullptr; values = values->next, ++expected) {
    if (register_of(*values) != expected) return std::nullopt;
  }
  return first;
}

}  // namespace arbiter::echolua::compiler
