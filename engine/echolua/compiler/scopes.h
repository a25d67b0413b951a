#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

#include "engine/echolua/compiler/report.h"
#include "engine/echolua/compiler/syntax.h"

namespace arbiter::echolua::compiler {

/// Which variables and labels are visible at each point of a walk in source order, and Lua's rules
/// for them. Nothing here takes longer than a lookup in a tree, whatever is in scope.
class Scopes {
 public:
  Scopes(Tree& tree, Report& report);

  // Each of these is a block as well.
  void enter_function(Function& function);
  void leave_function();
  void enter_loop(Statement& loop);
  void leave_loop();

  void enter_block();
  void leave_block();

  void declare(Variable& variable);
  /// One more value is to be closed when the block ends.
  void defer() { ++functions_.back().deferred; }
  /// Null for a global. Notes if the variable is captured.
  Variable* find(std::string_view name);

  /// A label that `ends_block` is outside the scope of its block's locals.
  void place_label(Statement& label, bool ends_block);
  // These set the statement's destination, now or when its label is placed.
  void aim_goto(Statement& jump);
  void aim_break(Statement& jump);

 private:
  struct Local {
    Variable* variable;
    Variable** binding;  ///< Its name's entry in `visible_`.
    Variable* shadowed;
  };

  /// How things stood when it began.
  struct Block {
    size_t locals;
    size_t labels;
    size_t gotos;
    int32_t deferred;
  };

  struct ForwardGoto {
    Statement* statement;
    size_t serial;
  };

  struct FunctionScope {
    Function* function;
    size_t first_local;
    int32_t deferred = 0;
    std::vector<const Statement*> loops;
    std::map<std::string_view, const Statement*> labels;
    std::map<std::string_view, std::vector<ForwardGoto>> forward_gotos;
  };

  int32_t depth() const { return static_cast<int32_t>(functions_.size()) - 1; }
  void number(Statement& destination, int32_t deferred);
  void check_skips_no_local(const Statement& jump);

  const Tree& tree_;
  Report& report_;
  std::map<std::string_view, Variable*> visible_;
  std::vector<Local> locals_;
  std::vector<std::string_view> labels_;
  std::vector<Block> blocks_;
  std::vector<FunctionScope> functions_;
  size_t gotos_ = 0;
};

}  // namespace arbiter::echolua::compiler
