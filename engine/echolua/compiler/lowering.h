#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/echolua/compiler/assembler.h"

namespace arbiter::echolua::compiler {

/// The functions of a normalised tree, the chunk last. Of no use if it reports an error.
std::vector<Draft> lower(const Tree& tree, Report& report);

/// Turns one function into instructions. Registers are a stack, with locals below temporaries.
///
/// A local that is in no cell can be changed only by a statement of its own function. That is why
/// it can be an operand in place, whatever is evaluated before the instruction that reads it.
class Lowering {
 public:
  Lowering(Assembly& assembly, const Function& function, Assembler* outer)
      : assembly_(assembly), function_(function), code_(assembly, function, outer) {}

  /// Returns its place among the drafts.
  int32_t run();

 private:
  struct Destination {
    int32_t index = 0;
    /// The expression does not read it, so it may hold anything until the result is there.
    bool is_scratch = true;
  };

  /// An operand that waits for others. Stock Lua reads a local, and a table in an upvalue, only
  /// when it uses them, and a call in between can tell. So such a variable is read late here too.
  struct Held {
    int32_t operand = 0;
    const Expression* unread = nullptr;
  };

  struct Target {
    const Expression* expression = nullptr;
    Held table;
    Held key;
  };

  // In lowering.cpp: blocks and control flow.
  void block(const Statement* first);
  void statements(const Statement* first);
  void statement(const Statement& statement);
  void close_down_to(int32_t deferred, uint32_t line);
  void if_statement(const Statement& first);
  void while_loop(const Statement& loop);
  void repeat_loop(const Statement& loop);
  void numeric_loop(const Statement& loop);
  void generic_loop(const Statement& loop);
  void return_statement(const Statement& statement);
  std::optional<int32_t> run_of_locals(const Expression* values) const;

  // In assignment_lowering.cpp: declarations and assignments.
  void adopt(const Variable* variables, int32_t first, uint32_t line);
  void local(const Statement& statement);
  void local_function(const Statement& statement);
  void assignment(const Statement& statement);
  Target prepare(const Expression& target, std::span<Target> earlier);
  void store(const Target& target, int32_t value);

  // In expression_lowering.cpp.
  std::optional<int32_t> register_of(const Expression& expression) const;
  int32_t operand(const Expression& expression);
  int32_t push(const Expression& expression);
  /// Returns how many values it pushed, or elc::kOpen.
  int32_t push_list(const Expression* values);
  void push_exactly(const Expression* values, int32_t count, uint32_t line);
  void push_results(const Expression& open, int32_t count);
  void evaluate(const Expression& expression, Destination destination);
  void move(int32_t to, int32_t from, uint32_t line);
  void read_variable(const Expression& expression, int32_t to);
  void closure(const Expression& expression, int32_t to);
  Held hold(const Expression& expression);
  Held hold_table(const Expression& expression);
  int32_t settle(Held held);
  bool is_in_upvalue(Held table) const;
  Held hold_left(const Expression& link);
  void apply(const Expression& link, Held left, int32_t floor, int32_t to);
  int32_t push_call(const Expression& call, Held callee, int32_t base);
  void emit_call(const Expression& call, elc::Op op, int32_t base, int32_t arguments,
                 int32_t results);
  void concat(const Expression& concat, int32_t to);
  void table(const Expression& constructor, Destination destination);
  void fill_table(const Expression* entries, int32_t table);
  void name(uint32_t place, const Expression& operand);

  // In condition_lowering.cpp.
  /// Jumps if the truth of `condition` is `when`, and then leaves its value in `keep`.
  void branch(const Expression& condition, bool when, int32_t label,
              std::optional<Destination> keep = {});
  void branch_on_logic(const Expression& logic, bool when, int32_t label,
                       std::optional<Destination> keep);
  void branch_keeping(const Expression& condition, bool when, int32_t label, Destination keep);
  void logic_value(const Expression& logic, Destination destination);
  void comparison_value(const Expression& comparison, int32_t left, int32_t right, int32_t to);
  void emit_comparison(const Expression& comparison, bool when, int32_t left, int32_t right,
                       int32_t label);

  Assembly& assembly_;
  const Function& function_;
  Assembler code_;
  int32_t deferred_ = 0;
  std::vector<const Expression*> links_;
};

}  // namespace arbiter::echolua::compiler
