#include "engine/echolua/elc/type_check.h"

#include <functional>
#include <optional>
#include <queue>
#include <vector>

#include "engine/echolua/elc/frame_types.h"
#include "engine/echolua/elc/operand_check.h"

namespace arbiter::echolua::elc {
namespace {

constexpr int32_t kNoJoin = -1;
/// A look at an instruction or a capture is one step, but a far target costs a miss in the cache.
constexpr uint64_t kStepsOfJump = 3;
constexpr uint64_t kFreeSteps = uint64_t{1} << 16;
/// The compiler's code needs two or three looks at an instruction.
constexpr uint64_t kStepsPerPart = 16;

uint64_t max_steps(const Module& module) {
  uint64_t parts = 0;
  for (const Function& each : module.functions) parts += each.code.size() + each.captures.size();
  return kFreeSteps + kStepsPerPart * parts;
}

/// What holds on every path seen so far to a function's start, or to a jump's target.
struct Join {
  FrameTypes types;
  uint8_t deferred = 0;
  bool is_reached = false;
  bool is_pending = false;
};

/// Of an instruction that jumps or branches.
int32_t target_of(const Instruction& instruction) {
  return instruction.operands[operand_count(instruction.op) - 1];
}

bool has_target(Op op) {
  return operation(op).flow == Flow::kJump || operation(op).flow == Flow::kBranch;
}

/// Walks from each join to the next until none changes. A register that has lost its type at a join
/// never regains it, so a fault that is found on the way would still be one at the end.
class TypeCheck {
 public:
  explicit TypeCheck(const Module& module) : module_(module), max_steps_(max_steps(module)) {}

  Status check_function(size_t index) {
    const Function& function = module_.functions[index];
    code_ = &function.code;
    find_joins();
    types_ = {};
    types_.set_values(0, function.parameters);
    deferred_ = 0;
    arrive(0, types_);
    while (!pending_.empty()) {
      place_ = pending_.top();
      pending_.pop();
      walk();
      if (fault_) return at_instruction(*fault_, module_, index, place_);
      if (steps_ > max_steps_) {
        return invalid("function {}: its jumps are too tangled to verify", index);
      }
    }
    return {};
  }

 private:
  void find_joins() {
    join_at_.assign(code_->size(), kNoJoin);
    int32_t count = 0;
    join_at_[0] = count++;
    for (const Instruction& instruction : *code_) {
      if (!has_target(instruction.op)) continue;
      int32_t& join = join_at_[target_of(instruction)];
      if (join == kNoJoin) join = count++;
    }
    joins_.assign(count, Join{});
  }

  void walk() {
    Join& start = joins_[join_at_[place_]];
    start.is_pending = false;
    types_ = start.types;
    deferred_ = start.deferred;
    for (;; ++place_) {
      const Instruction& instruction = (*code_)[place_];
      steps_ += has_target(instruction.op) ? kStepsOfJump : 1;
      read_operands(instruction);
      apply(instruction);
      const Flow flow = operation(instruction.op).flow;
      if (fault_ || flow == Flow::kJump || flow == Flow::kLeave) return;
      if (join_at_[place_ + 1] != kNoJoin) return arrive(place_ + 1, types_);
    }
  }

  void arrive(int32_t place, const FrameTypes& types) {
    Join& join = joins_[join_at_[place]];
    if (!join.is_reached) {
      join = {.types = types, .deferred = deferred_, .is_reached = true};
    } else if (join.deferred != deferred_) {
      return fail(invalid("paths meet at instruction {} with {} and {} deferred values", place,
                          join.deferred, deferred_));
    } else if (!join.types.meet(types) || join.is_pending) {
      return;
    }
    join.is_pending = true;
    pending_.push(place);
  }

  void read_operands(const Instruction& instruction) {
    const Operation& form = operation(instruction.op);
    for (size_t i = 0; i < form.operands.size(); ++i) {
      const int32_t operand = instruction.operands[i];
      if (form.operands[i] == Operand::kIn && operand >= 0) need_value(operand);
      if (form.operands[i] == Operand::kCell) need_cell(operand);
    }
  }

  void apply(const Instruction& instruction) {
    const auto [a, b, c] = instruction.operands;
    switch (instruction.op) {
      case Op::kNewCell:
        return types_.set_cell(a);
      case Op::kClosure:
        types_.set_value(a);
        return read_captures(module_.functions[b]);
      case Op::kMethod:
        return types_.set_values(a, a + 2);
      case Op::kSetList:
        need_values(a, end_of_list(a + 1, b));
        return types_.unset(a + 1);
      case Op::kConcat:
        need_values(b, b + c);
        types_.unset(b, b + c);
        return types_.set_value(a);
      case Op::kForPrepare:
        need_values(a, a + 3);
        types_.unset(a, a + 4);
        arrive(b, types_);
        types_.set_loop(a);
        return types_.set_value(a + 3);
      case Op::kForLoop:
        if (!types_.starts_loop(a)) fail_on(a, "the start of a loop");
        return branch_writing(b, a + 3);
      case Op::kIterate:
        need_values(a, a + 3);
        return take_results(a + 3, b);
      case Op::kIterateLoop:
        need_value(a + 3);
        return branch_writing(b, a + 2);
      case Op::kCall:
        need_values(a, end_of_list(a + 1, b));
        return take_results(a, c);
      case Op::kTailCall:
        need_values(a, end_of_list(a + 1, b));
        return need_deferred(0);
      case Op::kReturn:
        need_values(a, end_of_list(a, b));
        return need_deferred(c);
      case Op::kVarargs:
        return b == kOpen ? types_.unset(a) : types_.set_values(a, a + b);
      case Op::kDefer:
        if (deferred_ == kMaxRegisters) return fail(invalid("too many values are deferred"));
        ++deferred_;
        return;
      case Op::kClose:
        if (deferred_ == 0) return fail(invalid("nothing is deferred"));
        --deferred_;
        return;
      default:
        if (operation(instruction.op).operands[0] == Operand::kOut) types_.set_value(a);
        if (has_target(instruction.op)) arrive(target_of(instruction), types_);
    }
  }

  /// Where the fixed part of a list ends. An open one goes on with what the last instruction left.
  int32_t end_of_list(int32_t first, int32_t count) const {
    return count == kOpen ? (*code_)[place_ - 1].operands[0] : first + count;
  }

  /// The function that was called had its frame from `first` on.
  void take_results(int32_t first, int32_t count) {
    types_.unset(first);
    if (count != kOpen) types_.set_values(first, first + count);
  }

  /// `written` gets a value only if the branch is taken.
  void branch_writing(int32_t target, int32_t written) {
    FrameTypes taken = types_;
    taken.set_value(written);
    arrive(target, taken);
  }

  void read_captures(const Function& made) {
    steps_ += made.captures.size();
    for (const Capture& capture : made.captures) {
      if (capture.from_upvalue) continue;
      capture.is_cell ? need_cell(capture.index) : need_value(capture.index);
    }
  }

  void need_value(int32_t index) {
    if (!types_.is_value(index)) fail_on(index, "a value");
  }

  void need_cell(int32_t index) {
    if (!types_.is_cell(index)) fail_on(index, "a cell");
  }

  void need_values(int32_t first, int32_t end) {
    if (types_.are_values(first, end)) return;
    for (int32_t index = first; index < end && !fault_; ++index) need_value(index);
  }

  void need_deferred(int32_t count) {
    if (deferred_ == count) return;
    fail(invalid("the count of deferred values is {}, and must be {}", deferred_, count));
  }

  void fail_on(int32_t index, std::string_view needed) {
    fail(invalid("r{} is {}, and must be {}", index, types_.describe(index), needed));
  }

  void fail(Error fault) {
    if (!fault_) fault_ = std::move(fault);
  }

  const Module& module_;
  const uint64_t max_steps_;
  uint64_t steps_ = 0;
  std::optional<Error> fault_;

  // Of the function in hand.
  const std::vector<Instruction>* code_ = nullptr;
  std::vector<int32_t> join_at_;
  std::vector<Join> joins_;
  /// The earliest goes first, so that a loop settles before the code after it is walked.
  std::priority_queue<int32_t, std::vector<int32_t>, std::greater<>> pending_;

  // Of the walk in hand.
  int32_t place_ = 0;
  FrameTypes types_;
  uint8_t deferred_ = 0;
};

}  // namespace

Status check_types(const Module& module) {
  TypeCheck check(module);
  for (size_t index = 0; index < module.functions.size(); ++index) {
    ARBITER_TRY(check.check_function(index));
  }
  return {};
}

}  // namespace arbiter::echolua::elc
