#include "engine/echolua/vm/loader.h"

#include <algorithm>
#include <limits>
#include <tuple>

#include "engine/echolua/elc/fuel.h"
#include "engine/echolua/vm/code.h"
#include "engine/echolua/vm/slow_paths.h"

namespace arbiter::echolua::vm {
namespace {

using elc::Op;

/// Above a function's registers: for constants that a handler wants in a register.
constexpr uint32_t kScratchRegisters = 3;

Value value_of(Heap& heap, const elc::Constant& constant) {
  if (const auto* flag = std::get_if<bool>(&constant)) return Value::of_boolean(*flag);
  if (const auto* number = std::get_if<numbers::Number>(&constant)) return *number;
  if (const auto* text = std::get_if<std::string>(&constant)) return heap.intern(*text);
  return {};
}

uint16_t distance_of(int32_t place) {
  return static_cast<uint16_t>(place * sizeof(Value));
}

Handler after(Handler handler, int places) {
  return static_cast<Handler>(static_cast<int>(handler) + places);
}

/// Turns one function's ELC into instructions for the interpreter.
class Translator {
 public:
  Translator(const elc::Module& module, const elc::Function& function, Prototype& prototype)
      : module_(module), function_(function), prototype_(prototype), code_(prototype.code) {}

  void translate() {
    code_.reserve(function_.code.size() + 2);
    emit(Handler::leave);
    std::vector<size_t> starts;
    for (const elc::Instruction& instruction : function_.code) {
      origin_ = static_cast<uint32_t>(starts.size());
      starts.push_back(code_.size());
      scratch_ = function_.registers;
      translate(instruction.op, instruction.operands[0], instruction.operands[1],
                instruction.operands[2]);
    }
    for (const size_t jump : jumps_) {
      const ptrdiff_t distance = starts[code_[jump].d] - jump;
      code_[jump].d = static_cast<int32_t>(distance * ptrdiff_t{sizeof(Instruction)});
    }
    uint64_t fuel = 0;
    for (size_t at = starts.size(); at-- > 0;) {
      const elc::Instruction& instruction = function_.code[at];
      if (elc::operation(instruction.op).flow != elc::Flow::kNext) fuel = 0;
      fuel += elc::fuel::of_instruction(module_, instruction);
      code_[starts[at]].fuel = static_cast<uint32_t>(fuel);
    }

    prototype_.entry = &code_[1];
    prototype_.entry_fuel = static_cast<uint32_t>(fuel + elc::fuel::of_entering(function_));
    prototype_.fewest_arguments =
        function_.has_varargs ? std::numeric_limits<uint32_t>::max() : function_.parameters;
    prototype_.frame_slots = function_.registers + scratch_used_;
    prototype_.parameters = function_.parameters;
    prototype_.has_varargs = function_.has_varargs;
    prototype_.captures = function_.captures;
  }

 private:
  Instruction& emit(Handler handler, int a = 0, int b = 0, int c = 0) {
    Instruction& instruction = code_.emplace_back();
    instruction.handler = address_of(handler);
    instruction.a = static_cast<uint16_t>(a);
    instruction.b = static_cast<uint16_t>(b);
    instruction.c = static_cast<int16_t>(c);
    instruction.op = function_.code[origin_].op;
    prototype_.origins.push_back(origin_);
    return instruction;
  }

  Instruction& emit(SlowPath path, int a = 0, int b = 0, int c = 0) {
    Instruction& instruction = emit(Handler::general, a, b, c);
    instruction.slow_path = path;
    return instruction;
  }

  /// Of the last instruction.
  void set_constant(Value value) {
    code_.back().tag = value.tag;
    code_.back().bits = value.bits;
  }

  void set_target(int32_t target) {
    code_.back().d = target;
    jumps_.push_back(code_.size() - 1);
  }

  Value constant(int32_t operand) const { return prototype_.unit->constants[-1 - operand]; }
  bool is_constant(int32_t operand, Tag tag) const {
    return operand < 0 && constant(operand).tag == tag;
  }

  int32_t take_scratch() {
    scratch_used_ =
        std::max(scratch_used_, static_cast<uint32_t>(scratch_ + 1 - function_.registers));
    ARBITER_INVARIANT(scratch_used_ <= kScratchRegisters);
    return scratch_++;
  }

  /// The distance of a register that holds the operand.
  uint16_t in(int32_t operand) {
    if (operand >= 0) return distance_of(operand);
    const uint16_t scratch = distance_of(take_scratch());
    emit(Handler::load_constant, scratch);
    set_constant(constant(operand));
    return scratch;
  }

  int32_t upvalue_in_scratch(int32_t upvalue) {
    const int32_t scratch = take_scratch();
    emit(Handler::get_upvalue, distance_of(scratch), distance_of(upvalue));
    return scratch;
  }

  void translate(Op op, int32_t a, int32_t b, int32_t c) {
    if (op >= Op::kAdd && op <= Op::kShiftRight) return arithmetic(op, distance_of(a), b, c);
    if (op >= Op::kJumpIfEqual && op <= Op::kJumpUnlessAtMost) {
      comparison(static_cast<int>(op) - static_cast<int>(Op::kJumpIfEqual), a, b);
      return set_target(c);
    }
    if (op >= Op::kJump) return control(op, a, b, c);
    data(op, a, b, c);
  }

  void data(Op op, int32_t a, int32_t b, int32_t c) {
    const uint16_t out = distance_of(a);
    switch (op) {
      case Op::kMove:
        emit(b < 0 ? Handler::load_constant : Handler::move, out, distance_of(b));
        if (b < 0) set_constant(constant(b));
        break;
      case Op::kGetUpvalue:
        emit(Handler::get_upvalue, out, distance_of(b));
        break;
      case Op::kNewCell:
        emit(slow::new_cell, out, in(b));
        break;
      case Op::kGetCell:
        emit(Handler::get_cell, out, distance_of(b));
        break;
      case Op::kSetCell:
        emit(Handler::set_cell, 0, distance_of(a), in(b));
        break;
      case Op::kGetUpcell:
        emit(Handler::get_upcell, out, distance_of(b));
        break;
      case Op::kSetUpcell:
        emit(Handler::set_upcell, 0, distance_of(a), in(b));
        break;
      case Op::kClosure:
        emit(slow::closure, out).d = b;
        break;
      case Op::kNewTable:
        emit(Handler::new_table, out, b, c);
        break;
      case Op::kGet:
        return get(out, b, c);
      case Op::kSet:
        return set(a, b, c);
      case Op::kGetInUpvalue:
        return get_in_upvalue(out, b, c);
      case Op::kSetInUpvalue:
        return set(upvalue_in_scratch(a), b, c);
      case Op::kMethod:
        return method(a, b, c);
      case Op::kSetList:
        emit(slow::set_list, out, 0, b).d = c;
        break;
      case Op::kNot:
        emit(Handler::logical_not, out, in(b));
        break;
      case Op::kLength:
        emit(Handler::length, out, in(b));
        break;
      case Op::kConcat:
        emit(slow::concat, out, distance_of(b), c);
        break;
      default:
        emit(slow::unary, out, in(b));
    }
  }

  void control(Op op, int32_t a, int32_t b, int32_t c) {
    const uint16_t first = distance_of(a);
    switch (op) {
      case Op::kJump:
        emit(Handler::jump);
        return set_target(a);
      case Op::kJumpIf:
        emit(Handler::jump_if, in(a));
        return set_target(b);
      case Op::kJumpUnless:
        emit(Handler::jump_unless, in(a));
        return set_target(b);
      case Op::kForPrepare:
        emit(slow::for_prepare, first);
        return set_target(b);
      case Op::kForLoop:
        emit(Handler::for_loop, first);
        return set_target(b);
      case Op::kIterate:
        emit(Handler::iterate, first, 0, b);
        break;
      case Op::kIterateLoop:
        emit(Handler::iterate_loop, first);
        return set_target(b);
      case Op::kCall:
        emit(b == elc::kOpen ? Handler::call_open : Handler::call, first, b, c);
        break;
      case Op::kTailCall:
        return tail_call(first, b);
      case Op::kReturn:
        return leave(first, b, c);
      case Op::kVarargs:
        emit(slow::varargs, first, 0, b);
        break;
      case Op::kDefer:
        emit(slow::defer, in(a));
        break;
      default:
        emit(slow::close);
    }
  }

  void get(uint16_t out, int32_t object, int32_t key) {
    const uint16_t table = in(object);
    if (is_constant(key, Tag::kString) || is_constant(key, Tag::kInteger)) {
      emit(constant(key).is_string() ? Handler::get_field : Handler::get_item, out, table);
      return set_constant(constant(key));
    }
    emit(Handler::get, out, table, in(key));
  }

  void get_in_upvalue(uint16_t out, int32_t upvalue, int32_t key) {
    if (!is_constant(key, Tag::kString)) return get(out, upvalue_in_scratch(upvalue), key);
    emit(Handler::get_global, out, distance_of(upvalue));
    set_constant(constant(key));
  }

  void method(int32_t first, int32_t object, int32_t key) {
    if (is_constant(key, Tag::kString)) {
      emit(Handler::method, distance_of(first), in(object));
      return set_constant(constant(key));
    }
    const int32_t kept_key = take_scratch();
    emit(Handler::move, distance_of(kept_key), in(key));
    emit(Handler::move, distance_of(first + 1), in(object));
    get(distance_of(first), first + 1, kept_key);
  }

  void set(int32_t object, int32_t key, int32_t value) {
    const uint16_t table = in(object);
    if (is_constant(key, Tag::kString)) {
      emit(Handler::set_field, table, 0, in(value));
      return set_constant(constant(key));
    }
    emit(value < 0 ? Handler::set_to_constant : Handler::set, table, in(key), distance_of(value));
    if (value < 0) set_constant(constant(value));
  }

  void arithmetic(Op op, uint16_t out, int32_t left, int32_t right) {
    struct Choice {
      Handler handler;
      bool has_integer_form;  ///< Which is the next handler.
    };
    static constexpr Choice kChoices[] = {
        {Handler::add, true},      {Handler::subtract, true},     {Handler::multiply, true},
        {Handler::divide, false},  {Handler::floor_divide, true}, {Handler::modulo, true},
        {Handler::general, false}, {Handler::bit_and, false},     {Handler::bit_or, false},
        {Handler::bit_xor, false}, {Handler::shift_left, false},  {Handler::shift_right, false}};
    const Choice choice = kChoices[static_cast<int>(op) - static_cast<int>(Op::kAdd)];
    const uint16_t first = in(left);
    if (choice.has_integer_form && is_constant(right, Tag::kInteger)) {
      emit(after(choice.handler, 1), out, first);
      return set_constant(constant(right));
    }
    emit(choice.handler, out, first, in(right)).slow_path = slow::binary;
  }

  /// `variant` counts from kJumpIfEqual. Handlers come in the same pairs: if, and then unless.
  void comparison(int variant, int32_t left, int32_t right) {
    const int unless = variant % 2;
    const bool is_equality = variant < 2;
    const bool is_constant_left = left < 0 && right >= 0;
    const int32_t fixed = is_constant_left ? left : right;
    const int32_t varying = is_constant_left ? right : left;
    if (is_equality && fixed < 0 && !is_constant(fixed, Tag::kFloat)) {
      emit(after(Handler::if_constant, unless), in(varying));
      return set_constant(constant(fixed));
    }
    const int shift = variant < 4 ? 0 : is_constant_left ? -1 : 1;
    int64_t edge = 0;
    if (!is_equality && is_constant(fixed, Tag::kInteger) &&
        !__builtin_add_overflow(constant(fixed).integer(), shift, &edge)) {
      emit(after(is_constant_left ? Handler::if_above : Handler::if_below, unless), in(varying), 0,
           shift);
      return set_constant(Value::of_integer(edge));
    }
    const uint16_t first = in(left);
    emit(is_equality ? after(Handler::if_equal, unless) : after(Handler::if_less, variant - 2),
         first, in(right));
  }

  void tail_call(uint16_t function, int32_t arguments) {
    if (function_.has_varargs) {
      emit(slow::tail_call, function, 0, arguments);
    } else {
      emit(arguments == elc::kOpen ? Handler::tail_call_open : Handler::tail_call, function,
           arguments);
    }
    // A native function keeps its caller's frame, for the traceback, and so comes back here.
    emit(slow::return_list, function, 0, elc::kOpen);
  }

  void leave(uint16_t first, int32_t count, int32_t deferred) {
    const bool stashes = count == elc::kOpen && deferred > 0;
    if (stashes) {
      take_scratch();  // An empty list may start just past the registers.
      emit(slow::stash, first);
    }
    if (deferred > 0) emit(slow::close_all);
    if (stashes) {
      emit(slow::return_stash, first);
    } else if (count == 0 || count == 1) {
      emit(count == 0 ? Handler::return_nothing : Handler::return_one, first, 0, count);
    } else {
      emit(slow::return_list, first, 0, count);
    }
  }

  const elc::Module& module_;
  const elc::Function& function_;
  Prototype& prototype_;
  std::vector<Instruction>& code_;
  std::vector<size_t> jumps_;  ///< Instructions whose `d` is still an index into the ELC.
  uint32_t origin_ = 0;
  int32_t scratch_ = 0;
  uint32_t scratch_used_ = 0;
};

}  // namespace

Closure& load(Machine& machine, const elc::Program& program, Value environment) {
  const elc::Module& module = program.module();
  ARBITER_INVARIANT(module.profile == machine.profile);
  auto& unit = machine.heap.make<Unit>(Tag::kUnit);
  for (const elc::Constant& constant : module.constants) {
    unit.constants.push_back(value_of(machine.heap, constant));
  }
  unit.source_map = program.source_map();
  for (elc::FunctionMap& function : unit.source_map.functions) {
    std::stable_sort(function.operand_names.begin(), function.operand_names.end(),
                     [](const elc::OperandName& a, const elc::OperandName& b) {
                       return std::tie(a.instruction, a.operand) <
                              std::tie(b.instruction, b.operand);
                     });
  }

  unit.prototypes.resize(module.functions.size());
  for (size_t i = 0; i < module.functions.size(); ++i) {
    Prototype& prototype = unit.prototypes[i];
    prototype.unit = &unit;
    Translator(module, module.functions[i], prototype).translate();
    // Twice the code's size covers what is kept beside it.
    const size_t bytes = 2 * (sizeof prototype + prototype.code.capacity() * sizeof(Instruction));
    machine.heap.count(bytes);
    unit.counted_bytes += bytes;
  }

  auto& chunk = machine.heap.make<Closure>(Tag::kClosure, sizeof(Value));
  chunk.prototype = unit.prototypes.data();
  chunk.upvalue_count = 1;
  *chunk.upvalues() = environment;
  return chunk;
}

}  // namespace arbiter::echolua::vm
