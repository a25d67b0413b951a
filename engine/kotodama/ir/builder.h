#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "engine/ivm/format/syscalls.h"
#include "engine/kotodama/ir/function.h"

namespace arbiter::kotodama::ir {

/// Thrown when a program has used up its Budget.
struct TooLarge {};

/// The instructions and operands that a program may still have.
class Budget {
 public:
  explicit Budget(size_t words) : words_(words) {}

  void spend(size_t words) {
    if (words > words_) throw TooLarge();
    words_ -= words;
  }

 private:
  size_t words_;
};

/// A place further on, and the edges that wait for it.
struct Label {
  struct Edge {
    uint32_t block = 0;
    uint8_t side = 0;
    Values values = {};
  };

  std::vector<Edge> edges;
};

/// Writes a Function from first block to last. It folds constants, picks instructions with an
/// immediate, and moves constants out of loops. Where no path leads it writes nothing, and gives
/// zeros.
class Builder {
 public:
  Builder(size_t parameter_words, Budget& budget);

  Values parameters() const;
  bool is_reachable() const { return is_open_; }
  Function finish();

  Value number(int64_t number) { return constant({number}); }
  Value constant(Constant constant);
  std::optional<int64_t> number_in(Value value) const;

  Value binary(ivm::Opcode opcode, Value left, Value right);
  /// Gives its result, if its form has one.
  Value operation(ivm::Opcode opcode, Values operands, int32_t immediate = 0);
  Values syscall(ivm::Syscall call, Values arguments, size_t results);
  /// Gives the results.
  Values add(Instruction instruction, size_t results);
  uint32_t new_local() { return function_.locals++; }

  // Each of these ends the block.
  void jump(Label& label, Values values = {});
  void branch(ivm::Opcode test, Value left, Value right, Label& if_true, Label& if_false);
  void leave(Values results);
  void trap(ivm::Syscall call, Values arguments);

  /// Starts a block, and gives what its edges pass, which is `words` values each.
  Values place(Label& label, size_t words = 0);

  /// Gives the header, and replaces `values` with its parameters. The place must be reachable.
  /// Only a loop that is `hot` has constants moved out of it.
  uint32_t begin_loop(Values& values, bool is_hot);
  void repeat(uint32_t header, Values values);
  void end_loop(uint32_t header);

 private:
  Values new_values(size_t count);
  Value hoisted(Value value);
  uint32_t close(Exit exit);

  Budget& budget_;
  Function function_;
  bool is_open_ = true;
  std::map<std::pair<int64_t, bool>, Value> constants_;
  std::optional<uint32_t> outermost_hot_loop_;
  std::map<Value, Value> hoisted_;
};

}  // namespace arbiter::kotodama::ir
