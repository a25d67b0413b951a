#include "engine/kappa/machine.h"

#include <algorithm>
#include <array>

#include "engine/kappa/arithmetic.h"
#include "engine/kappa/limits.h"
#include "engine/kappa/printer.h"
#include "engine/kappa/state_calls.h"

namespace arbiter::kappa {
namespace {

std::string_view type_name(const Operand& value) {
  return value.type == Type::kOther ? value.other().type_name() : name_of(value.type);
}

const codec::Decimal* decimal_of(const Operand& value) {
  return value.type == Type::kOther ? value.other().decimal() : nullptr;
}

/// Null for a field that is absent or null.
const codec::Value* descend(const codec::Value* value, std::span<const std::string> path) {
  for (const std::string& name : path) {
    if (value == nullptr || value->map() == nullptr) return nullptr;
    value = value->map()->find(name);
  }
  return value != nullptr && !value->is_null() ? value : nullptr;
}

std::optional<Operand> when_absent(const Expr& field) {
  return field.is_event_type() ? std::optional(Operand::text("")) : std::nullopt;
}

bool comparable(const Operand& a, const Operand& b) {
  return a.type == b.type && a.type != Type::kOther;
}

}  // namespace

std::optional<Operand> read_input(const Expr& input, const Inputs& inputs, const Context& context) {
  if (input.kind == Expr::Kind::kTool) return Operand::text(inputs.tool);
  if (input.kind == Expr::Kind::kField) {
    const codec::Value* value =
        descend(inputs.event.find(input.path.front()), std::span(input.path).subspan(1));
    return value != nullptr ? Operand::of(*value) : when_absent(input);
  }
  return Operand::text(input.kind == Expr::Kind::kCaller ? inputs.caller : context.mode);
}

// The common instructions are inlined in `run`, and their faults are not.

[[gnu::always_inline]] inline bool Machine::charge(int64_t ops) {
  if (ops > ops_left_) [[unlikely]]
    return over_budget();
  ops_left_ -= ops;
  return true;
}

[[gnu::always_inline]] inline bool Machine::need_integer(Part part, const Operand& value) {
  return value.type == Type::kInteger || mismatch(part, value, "a 64-bit integer");
}

[[gnu::always_inline]] inline bool Machine::set_number(std::optional<int64_t> number,
                                                       Operand& result) {
  if (!number) return out_of_range();
  result = Operand::integer(*number);
  return true;
}

[[gnu::always_inline]] inline bool Machine::load_field(const Instruction& instruction,
                                                       Operand& value) {
  const codec::Value* found = inputs_.event.find_inline(instruction.field);
  if (!instruction.below.empty()) found = descend(found, instruction.below);
  if (found == nullptr || found->is_null()) return absent_field(value);
  value = Operand::of(*found);
  return true;
}

[[gnu::always_inline]] inline bool Machine::compare(Operator op, const Operand& left,
                                                    const Operand& right, bool& holds) {
  if (!charge(1)) return false;
  if (left.type == Type::kInteger && right.type == Type::kInteger) {
    holds = kappa::compare(op, left.number, right.number);
    return true;
  }
  if (!comparable(left, right) || op >= Operator::kLess) return cannot_compare(left, right);
  holds = left.equals(right) == (op == Operator::kEqual);
  return true;
}

[[gnu::always_inline]] inline bool Machine::arithmetic(const Instruction& instruction,
                                                       Operand& left, const Operand& right) {
  return charge(1) && need_integer(Part::kFirst, left) &&
         need_integer(Part{instruction.argument}, right) &&
         set_number(calculate(instruction.op, left.number, right.number), left);
}

[[gnu::always_inline]] inline bool Machine::check_arguments(const Instruction& call,
                                                            std::span<Operand> arguments) {
  if (!charge(1)) return false;
  unsigned names = call.names;
  for (const Operand& argument : arguments) {
    if (argument.type != ((names & 1) != 0 ? Type::kText : Type::kInteger))
      return convert_arguments(*call.signature, arguments);
    names >>= 1;
  }
  return true;
}

[[gnu::always_inline]] inline bool Machine::call(const Instruction& instruction,
                                                 std::span<Operand> arguments) {
  if (!check_arguments(instruction, arguments)) return false;
  const Callee callee = instruction.signature->callee;
  if (instruction.signature->role != Signature::Role::kQuery) return built_in(callee, arguments);
  int64_t number = 0;
  if (!query_integer(callee, arguments, context_, state_, number)) return query(callee, arguments);
  arguments.front() = Operand::integer(number);
  return true;
}

Machine::Stop Machine::run(const Program& program) {
  const Operand* const constants = program.constants;
  Operand* top = stack_.data();  // The slot below the first value.
  program_ = program;
  ops_left_ = kMaxIntegerOps;
  effect_count_ = 0;
  for (const Instruction* next = program.instructions;; ++next) {
    at_ = next;
    bool holds = false;
    switch (next->opcode) {
      case Opcode::kConstant:
        *++top = constants[next->constant];
        break;
      case Opcode::kCaller:
        *++top = Operand::text(inputs_.caller);
        break;
      case Opcode::kTool:
        *++top = Operand::text(inputs_.tool);
        break;
      case Opcode::kField:
        if (!load_field(*next, *++top)) return Stop::kFault;
        break;
      case Opcode::kFieldIsTextTerm:
        if (!load_field(*next, *++top)) return Stop::kFault;
        at_ = ++next;
        [[fallthrough]];
      case Opcode::kIsTextTerm:
        if (top->type == Type::kText) {
          if (!charge(1)) return Stop::kFault;
          if (codec::same_bytes((top--)->view(), constants[next->constant].view())) break;
          return Stop::kFalseTerm;
        }
        [[fallthrough]];
      case Opcode::kCompareConstantTerm:
        if (!compare(next->op, *top--, constants[next->constant], holds)) return Stop::kFault;
        if (!holds) return Stop::kFalseTerm;
        break;
      case Opcode::kCompareTerm:
        top -= 2;
        if (!compare(next->op, top[1], top[2], holds)) return Stop::kFault;
        if (!holds) return Stop::kFalseTerm;
        break;
      case Opcode::kCompareConstant:
        if (!compare(next->op, *top, constants[next->constant], holds)) return Stop::kFault;
        *top = Operand::boolean(holds);
        break;
      case Opcode::kArithmetic:
        --top;
        if (!arithmetic(*next, top[0], top[1])) return Stop::kFault;
        break;
      case Opcode::kCall:
        top -= next->argument - 1;
        if (!call(*next, {top, next->argument})) return Stop::kFault;
        break;
      case Opcode::kEffect:
        if (!check_arguments(*next, {top + 1 - next->argument, top + 1})) return Stop::kFault;
        effects_[effect_count_++] = next;
        break;
      case Opcode::kJump:
        next += next->argument;
        break;
      case Opcode::kJumpUnless:
        if ((top--)->number == 0) next += next->argument;
        break;
      case Opcode::kJumpKeepingFalse:
      case Opcode::kJumpKeepingTrue:
        if ((top->number != 0) == (next->opcode == Opcode::kJumpKeepingTrue)) {
          next += next->argument;
        } else {
          --top;
        }
        break;
      case Opcode::kTerm:
        if ((top--)->number == 0) return Stop::kFalseTerm;
        break;
      case Opcode::kEnd:
        top_ = top;
        return Stop::kFinished;
      default:
        top_ = top;  // Taking the address of `top` would keep it out of a register.
        if (!step(top_)) return Stop::kFault;
        top = top_;
    }
  }
}

Result<codec::Value, Fault> Machine::evaluate(const Expr& expr) {
  const Code code = compile_expression(expr);
  if (run(code.program()) == Stop::kFault) return fault_;
  return top_->to_value();
}

bool Machine::step(Operand*& top) {
  const Instruction& instruction = *at_;
  const auto constant = [&]() -> const Operand& {
    return program_.constants[instruction.constant];
  };
  const auto set = [&](Operand value) {
    *top = value;
    return true;
  };
  switch (instruction.opcode) {
    case Opcode::kMode:
      ++top;
      return set(Operand::text(context_.mode));
    case Opcode::kNow:
    case Opcode::kEpoch:
      ++top;
      return set(
          Operand::integer(instruction.opcode == Opcode::kNow ? context_.now_ms : context_.epoch));
    case Opcode::kHas:
      ++top;
      return set(
          Operand::boolean(descend(inputs_.event.find(instruction.field), instruction.below) ||
                           when_absent(source())));
    case Opcode::kTruth:
      if (top->type != Type::kInteger && top->type != Type::kBoolean) {
        return mismatch(Part::kWhole, *top, "a boolean or an integer");
      }
      return set(Operand::boolean(top->number != 0));
    case Opcode::kNot:
      return set(Operand::boolean(top->number == 0));
    case Opcode::kNegate:
      return charge(1) && need_integer(Part::kFirst, *top) &&
             set_number(calculate(Operator::kSubtract, 0, top->number), *top);
    case Opcode::kCompare: {
      --top;
      bool holds = false;
      return compare(instruction.op, top[0], top[1], holds) && set(Operand::boolean(holds));
    }
    case Opcode::kInConstant:
      return in_constant(*top, *constant().other().list());
    case Opcode::kInField:
      --top;
      return in_field(top[0], top[1]);
    case Opcode::kInItem:
      --top;
      if (!comparable(top[-1], top[1])) {
        return incomparable(top[-1], source(Part::kSecond).operands[instruction.argument], top[1]);
      }
      return set(Operand::boolean(top[0].number != 0 || top[-1].equals(top[1])));
    case Opcode::kInEnd:
      --top;
      return charge(1) && set(top[1]);
    case Opcode::kLike:
      if (top->type != Type::kText) return charge(1) && mismatch(Part::kFirst, *top, "a string");
      return charge(1 + top->size / kLikeBytesPerOp) &&
             set(Operand::boolean(is_like(top->view(), constant().view())));
    case Opcode::kAsText:
      return charge(1) && make_text(Part::kFirst, *top);
    case Opcode::kAsDecimal:
      return charge(1) && as_decimal(*top, constant().number);
    case Opcode::kCurve:
      return charge(1) && need_integer(Part::kFirst, *top) &&
             set(Operand::integer(interpolate(*constant().other().list(), top->number)));
    default: {
      const auto reason = static_cast<Reason>(instruction.argument);
      return fail(reason, reason == Reason::kBudgetCallDepth
                              ? fmt::format("calls are nested more than {} deep", kMaxCallDepth)
                              : fmt::format("{} has more than {} arguments",
                                            source().signature->name, kMaxArgCount));
    }
  }
}

const Expr& Machine::source(Part part) const {
  return part == Part::kWhole ? source() : source().operands[static_cast<size_t>(part)];
}

bool Machine::fail(Reason reason, std::string detail) {
  fault_ = {reason, std::move(detail)};
  return false;
}

bool Machine::over_budget() {
  return fail(Reason::kBudgetIntegerOps,
              fmt::format("more than {} integer operations", kMaxIntegerOps));
}

bool Machine::mismatch(Part part, const Operand& value, std::string_view wanted) {
  return fail(Reason::kTypeMismatch,
              fmt::format("{} is {}, not {}", print_short(source(part)), type_name(value), wanted));
}

bool Machine::incomparable(const Operand& a, const Expr& right, const Operand& b) {
  return fail(Reason::kTypeMismatch,
              fmt::format("cannot compare {} ({}) with {} ({})", print_short(source(Part::kFirst)),
                          type_name(a), print_short(right), type_name(b)));
}

bool Machine::cannot_compare(const Operand& left, const Operand& right) {
  return comparable(left, right) ? need_integer(Part::kFirst, left)
                                 : incomparable(left, source(Part::kSecond), right);
}

bool Machine::out_of_range() {
  return fail(Reason::kArithmeticError,
              print_short(source()) + " overflows, divides by zero or is out of its range");
}

bool Machine::absent_field(Operand& value) {
  const std::optional<Operand> stand_in = when_absent(source());
  if (!stand_in) return fail(Reason::kMissingInput, "the request has no " + print_short(source()));
  value = *stand_in;
  return true;
}

bool Machine::make_text(Part part, Operand& value) {
  const codec::Decimal* decimal = decimal_of(value);
  if (value.type == Type::kInteger) {
    value = keep(std::to_string(value.number));
  } else if (decimal && decimal->text.find_first_of(".eE") == std::string::npos) {
    value = Operand::text(decimal->text);  // An integer past 64 bits can still name something.
  }
  return value.type == Type::kText || mismatch(part, value, "a string or an integer");
}

bool Machine::in_constant(Operand& subject, const codec::List& list) {
  if (!charge(1)) return false;
  if (!list.empty() && !comparable(subject, Operand::of(list.front()))) {
    return incomparable(subject, source(Part::kSecond), Operand::of(list.front()));
  }
  const auto found = std::partition_point(list.begin(), list.end(), [&](const codec::Value& item) {
    return subject.type == Type::kText ? *item.text() < subject.view()
                                       : Operand::of(item).number < subject.number;
  });
  subject = Operand::boolean(found != list.end() && subject.equals(Operand::of(*found)));
  return true;
}

bool Machine::in_field(Operand& subject, const Operand& list) {
  const codec::List* items = list.type == Type::kOther ? list.other().list() : nullptr;
  if (items == nullptr) return charge(1) && mismatch(Part::kSecond, list, "a list");
  if (!charge(1 + std::ssize(*items))) return false;
  // Every item is checked, so that their order cannot hide a mismatch.
  bool found = false;
  for (const codec::Value& item : *items) {
    const Operand candidate = Operand::of(item);
    if (!comparable(subject, candidate))
      return incomparable(subject, source(Part::kSecond), candidate);
    found = found || subject.equals(candidate);
  }
  subject = Operand::boolean(found);
  return true;
}

bool Machine::as_decimal(Operand& value, int64_t places) {
  const codec::Decimal* decimal = decimal_of(value);
  if (value.type != Type::kInteger && decimal == nullptr) {
    return mismatch(Part::kFirst, value, "a number");
  }
  const auto scaled = codec::scale_number(decimal ? decimal->text : std::to_string(value.number),
                                          static_cast<int>(places));
  return set_number(scaled ? std::optional(scaled->floor) : std::nullopt, value);
}

bool Machine::convert_arguments(const Signature& signature, std::span<Operand> arguments) {
  for (uint32_t i = 0; i < arguments.size(); ++i) {
    const Parameter::Takes takes = signature.parameter(i, arguments.size()).takes;
    Operand& value = arguments[i];
    if (takes == Parameter::Takes::kName) {
      if (value.type != Type::kText && !make_text(Part{i}, value)) return false;
    } else if (takes == Parameter::Takes::kInteger) {
      if (!need_integer(Part{i}, value)) return false;
    } else if (value.type != Type::kInteger && value.type != Type::kText) {
      return mismatch(Part{i}, value, "a string or a 64-bit integer");
    }
  }
  return true;
}

bool Machine::query(Callee callee, std::span<Operand> arguments) {
  const auto value = run_query(callee, arguments, context_, state_);
  if (!value)
    return fail(value.error().reason, print_short(source()) + ": " + value.error().detail);
  arguments.front() = value->text() != nullptr ? keep(*value->text()) : Operand::of(*value);
  return true;
}

bool Machine::built_in(Callee callee, std::span<Operand> arguments) {
  Operand& result = arguments.front();
  if (callee == Callee::kBpsPct) {
    result = keep(format_percent(result.number));
    return true;
  }
  std::array<int64_t, kMaxArgCount> numbers{};
  for (size_t i = 0; i < arguments.size(); ++i) numbers[i] = arguments[i].number;
  if (callee == Callee::kDecay && decay(0, numbers[1], numbers[2]) && !charge(numbers[2])) {
    return false;
  }
  return set_number(call_built_in(callee, {numbers.data(), arguments.size()}), result);
}

}  // namespace arbiter::kappa
