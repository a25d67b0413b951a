#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/ivm/format/trap.h"
#include "engine/kotodama/ir/builder.h"
#include "engine/kotodama/lowering/lowering.h"

namespace arbiter::kotodama {

/// What the lowering of a program's functions shares.
struct LoweringContext {
  Analysis& analysis;
  bool zk = false;
  LoweredProgram program = {};
  ir::Budget budget{kMaxIntermediateWords};
  std::map<const ivm::Tlv*, int64_t> literal_numbers = {};
  /// The present value of each variable's words. For a pinned one, their places in the frame.
  std::vector<ir::Values> variables = {};
};

/// Lowers one function. It recurses only as deep as the parser did.
class Lowerer {
 public:
  Lowerer(const Function& function, size_t parameter_words, LoweringContext& context)
      : function_(function),
        context_(context),
        analysis_(context.analysis),
        code_(parameter_words, context.budget) {}

  ir::Function lower_function();

 private:
  using Value = ir::Value;
  using Values = ir::Values;
  using Label = ir::Label;

  /// A map in state, or the address of a key and a value on the heap.
  struct MapPlace {
    const Type* key = nullptr;
    const Type* value = nullptr;
    const State* state = nullptr;
    Value pointer = 0;  ///< For state, to its name.
  };

  struct Loop {
    const Statement* statement = nullptr;
    Label next = {};
    Label done = {};
    std::optional<MapPlace> map = {};
    Value cursor = 0;  ///< For a map in memory, the key that it must keep.
  };

  // statement_lowering.cpp
  void declare(uint32_t variable, Values values);
  void assign(uint32_t variable, Values values);
  Values read_variable(uint32_t variable, size_t first, size_t words);
  /// The values of the variables that an `if` or a loop assigns.
  Values carried(const Statement& construct);
  void resume(const Statement& construct, const Values& values);
  void join(const Statement& construct, Label& label);
  void lower_block(const Block& block);
  void lower_statement(const Statement& statement);
  void lower_binding(const Statement& statement);
  void lower_assignment(const Statement& statement);
  void lower_if(const Statement& statement);
  void lower_return(const Statement& statement);

  // loop_lowering.cpp
  using Test = std::function<void(Label& if_true, Label& if_false)>;
  void lower_loop(const Statement& statement);
  void lower_range_loop(const Statement& statement);
  void lower_tested_loop(const Statement& statement, const Test& test,
                         const std::function<void()>& start_turn,
                         const std::function<void()>& step);
  void lower_map_loop(const Statement& statement);
  void iterate_state(Loop& loop, Value start, Value most);
  void iterate_memory(Loop& loop, Value start, Value most);
  void lower_body(Loop& loop);
  /// What every way out of a loop over a map must do.
  void end_iteration(const Loop& loop);

  // expression_lowering.cpp
  Value literal(const ivm::Tlv* value);
  Value text(std::string contents);
  Value ask(ivm::Syscall call, Values arguments);
  /// The one of two values that `test` picks. Only that one is worked out.
  Value either(Value test, const std::function<Value()>& if_set,
               const std::function<Value()>& if_zero);
  void trap(ivm::TrapCode code, Value message);
  void require(Value test, ivm::TrapCode code, std::string message);
  Values words_of(const Expression& node);
  Value word_of(const Expression& node) { return words_of(node)[0]; }
  Values operands_of(const Expression& node);
  Values evaluate(const Expression& node);
  Values select_words(const Expression& node, size_t first, size_t words);
  Value lower_chain(const Expression& node);
  Values lower_choice(const Expression& node);
  Value apply(Operator op, const Type* type, Value left, const Type* right_type, Value right);
  Value apply_to_words(Operator op, Value left, Value right);
  Value equal(const Type* type, Value left, Value right);
  void branch_on(const Expression& condition, Label& if_true, Label& if_false);
  void branch_on(Value value, Label& if_true, Label& if_false);

  // call_lowering.cpp
  Values lower_call(const Expression& node);
  Value construct(const Expression& argument, ivm::TlvType pointer);
  Values lower_opcode(const Expression& node, ivm::Opcode opcode);
  Values lower_intrinsic(const Expression& node, Intrinsic intrinsic);
  void lower_assertion(const Expression& node, bool is_equality);
  void lower_transfer_batch(const Expression& node);

  // storage_lowering.cpp
  Value decode(const Type* type, Value stored);
  Value encode(const Type* type, Value value);
  Values read_state(const State& state, size_t first, size_t words);
  void write_state(const State& state, const Values& values);
  MapPlace map_at(const Expression& node);
  Value key_type_of(const MapPlace& map);
  Value stored_entry(const MapPlace& map, Value key);
  Value held_key(const MapPlace& map);
  Value held_value(const MapPlace& map);
  Value holds_pair(const MapPlace& map, Value key);
  Value contains(const MapPlace& map, Value key);
  Value read_entry(const MapPlace& map, Value key);
  void write_entry(const MapPlace& map, Value key, Value value);
  Values lower_map_call(const Expression& node, Intrinsic intrinsic);

  const Function& function_;
  LoweringContext& context_;
  Analysis& analysis_;
  ir::Builder code_;
  std::vector<Loop*> loops_;
  uint32_t tail_call_header_ = 0;
};

}  // namespace arbiter::kotodama
