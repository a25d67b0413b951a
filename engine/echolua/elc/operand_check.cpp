#include "engine/echolua/elc/operand_check.h"

#include <algorithm>
#include <vector>

namespace arbiter::echolua::elc {
namespace {

bool is_below(int64_t index, size_t size) {
  return index >= 0 && static_cast<size_t>(index) < size;
}

bool leaves_open_list(const Instruction& instruction) {
  const auto [a, b, c] = instruction.operands;
  return (instruction.op == Op::kCall && c == kOpen) ||
         (instruction.op == Op::kVarargs && b == kOpen);
}

bool takes_open_list(const Instruction& instruction) {
  const Op op = instruction.op;
  return instruction.operands[1] == kOpen &&
         (op == Op::kCall || op == Op::kTailCall || op == Op::kReturn || op == Op::kSetList);
}

/// How many registers the frame must have for the runs that the instruction implies.
int32_t registers_reached(const Instruction& instruction) {
  const auto [a, b, c] = instruction.operands;
  switch (instruction.op) {
    case Op::kMethod:
      return a + 2;
    case Op::kConcat:
      return b + c;
    case Op::kForPrepare:
    case Op::kForLoop:
    case Op::kIterateLoop:
      return a + 4;
    case Op::kIterate:
      return a + 3 + std::max(b, 3);
    case Op::kCall:
      return a + std::max({1, 1 + b, c});
    case Op::kTailCall:
    case Op::kSetList:
      return a + std::max(1, 1 + b);
    case Op::kReturn:
    case Op::kVarargs:
      return a + (b == kOpen ? 1 : b);
    default:
      return 0;
  }
}

class OperandCheck {
 public:
  explicit OperandCheck(const Module& module) : module_(module), made_(module.functions.size()) {}

  Status run() {
    for (index_ = 0; index_ < module_.functions.size(); ++index_) {
      // Only earlier functions can make it, and those have all been seen.
      if (index_ > 0 && !made_[index_]) return invalid("function {}: no closure makes it", index_);
      const std::vector<Instruction>& code = function().code;
      for (size_t place = 0; place < code.size(); ++place) {
        if (code[place].op > Op::kClose) {
          return invalid("function {}, instruction {}: the operation is unknown", index_, place);
        }
        if (const Status checked = check_instruction(place); !checked) {
          return at_instruction(checked.error(), module_, index_, place);
        }
      }
    }
    return {};
  }

 private:
  const Function& function() const { return module_.functions[index_]; }

  Status check_instruction(size_t place) {
    const Instruction& instruction = function().code[place];
    const Operation& form = operation(instruction.op);
    for (size_t i = 0; i < form.operands.size(); ++i) {
      if (const char* fault = fault_of(form.operands[i], instruction.operands[i])) {
        return invalid("operand {} is {}, {}", "abc"[i], instruction.operands[i], fault);
      }
    }
    if (const int32_t reach = registers_reached(instruction); reach > function().registers) {
      return invalid("it needs {} registers, and the function has {}", reach, function().registers);
    }
    const bool goes_on = form.flow == Flow::kNext || form.flow == Flow::kBranch;
    if (goes_on && place + 1 == function().code.size()) {
      return invalid("the code can run past its end");
    }
    ARBITER_TRY(check_open_list(place));
    const auto [a, b, c] = instruction.operands;
    switch (instruction.op) {
      case Op::kClosure:
        return check_closure(b);
      case Op::kConcat:
        return c >= 2 ? Status() : invalid("it must join 2 values or more");
      case Op::kIterate:
        return b >= 1 ? Status() : invalid("it must have a result");
      case Op::kVarargs:
        return function().has_varargs ? Status() : invalid("the function has no varargs");
      default:
        return {};
    }
  }

  /// Null if there is none.
  const char* fault_of(Operand kind, int32_t operand) const {
    const Function& own = function();
    const auto unless = [](bool holds, const char* fault) { return holds ? nullptr : fault; };
    switch (kind) {
      case Operand::kNone:
        return unless(operand == 0, "but the operation has no such operand");
      case Operand::kIn:
        if (operand < 0) {
          return unless(is_below(-1 - operand, module_.constants.size()), "which is no constant");
        }
        [[fallthrough]];
      case Operand::kOut:
      case Operand::kCell:
        return unless(is_below(operand, own.registers), "which is no register");
      case Operand::kFirst:  // An empty run may start where the frame ends.
        return unless(is_below(operand, own.registers + 1), "which is no register");
      case Operand::kUpvalue:
      case Operand::kUpcell:
        if (!is_below(operand, own.captures.size())) return "which is no upvalue";
        if (own.captures[operand].is_cell)
          return unless(kind == Operand::kUpcell, "which is a cell");
        return unless(kind == Operand::kUpvalue, "which is not a cell");
      case Operand::kFunction:
        return unless(is_below(operand, module_.functions.size()) && !is_below(operand, index_ + 1),
                      "which is no later function");
      case Operand::kTarget:
        if (!is_below(operand, own.code.size())) return "which is no instruction";
        return unless(!takes_open_list(own.code[operand]), "which takes an open list");
      case Operand::kList:
        if (operand == kOpen) return nullptr;
        [[fallthrough]];
      case Operand::kCount:
        return unless(is_below(operand, kMaxRegisters + 1), "which is no count");
      case Operand::kIndex:
        return unless(operand >= 1, "which is no list index");
    }
    return "which is of an unknown kind";
  }

  /// An instruction that leaves a list has one after it, since the code cannot run past its end.
  Status check_open_list(size_t place) const {
    const std::vector<Instruction>& code = function().code;
    const Instruction& instruction = code[place];
    if (leaves_open_list(instruction) && !takes_open_list(code[place + 1])) {
      return invalid("the next instruction does not take its open list");
    }
    if (!takes_open_list(instruction)) return {};
    if (place == 0 || !leaves_open_list(code[place - 1])) {
      return invalid("the instruction before leaves no open list");
    }
    const int32_t start = instruction.operands[0] + (instruction.op == Op::kReturn ? 0 : 1);
    if (start > code[place - 1].operands[0]) return invalid("its list starts above the open list");
    return {};
  }

  Status check_closure(size_t made) {
    if (made_[made]) return invalid("function {} is made twice", made);
    made_[made] = true;
    const Function& own = function();
    for (const Capture& capture : module_.functions[made].captures) {
      if (!capture.from_upvalue) {
        if (capture.index < own.registers) continue;
        return invalid("it captures r{}, which is no register", capture.index);
      }
      if (capture.index >= own.captures.size()) {
        return invalid("it captures u{}, which is no upvalue", capture.index);
      }
      if (capture.is_cell != own.captures[capture.index].is_cell) {
        return invalid("it captures u{} as a {}, which that is not", capture.index,
                       capture.is_cell ? "cell" : "value");
      }
    }
    return {};
  }

  const Module& module_;
  std::vector<bool> made_;
  size_t index_ = 0;
};

}  // namespace

Status check_operands(const Module& module) {
  return OperandCheck(module).run();
}

Error at_instruction(const Error& fault, const Module& module, size_t function,
                     size_t instruction) {
  const Op op = module.functions[function].code[instruction].op;
  return fault.at(
      fmt::format("function {}, instruction {} ({})", function, instruction, operation(op).name));
}

}  // namespace arbiter::echolua::elc
