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

std::optional<Operand> read_field(const Expr& field, const codec::Map& event) {
  const codec::Map* object = &event;
  const codec::Value* value = nullptr;
  for (const std::string& name : field.path) {
    value = object != nullptr ? object->find(name) : nullptr;
    if (value == nullptr || value->is_null()) {
      return field.is_event_type() ? std::optional(Operand::text("")) : std::nullopt;
    }
    object = value->map();
  }
  return Operand::of(*value);
}

}  // namespace

std::optional<Operand> read_input(const Expr& input, const Inputs& inputs, const Context& context) {
  if (input.kind == Expr::Kind::kTool) return Operand::text(inputs.tool);
  if (input.kind == Expr::Kind::kField) return read_field(input, inputs.event);
  return Operand::text(input.kind == Expr::Kind::kCaller ? inputs.caller : context.mode);
}

Machine::Stop Machine::run(const Code& code) {
  std::array<Operand, kStackSize> stack;
  Operand* top = stack.data();  // The slot below the first value.
  *top = Operand::boolean(true);
  ops_left_ = kMaxIntegerOps;
  effect_arguments_.clear();
  for (const Instruction* next = code.data();; ++next) {
    bool ok = true;
    switch (next->opcode) {
      case Opcode::kConstant:
        *++top = next->constant;
        break;
      case Opcode::kCaller:
        *++top = Operand::text(inputs_.caller);
        break;
      case Opcode::kTool:
        *++top = Operand::text(inputs_.tool);
        break;
      case Opcode::kField:
        if (const std::optional<Operand> value = read_field(*next->source, inputs_.event)) {
          *++top = *value;
        } else {
          ok = fail(Reason::kMissingInput, "the request has no " + print_short(*next->source));
        }
        break;
      case Opcode::kCompareConstant:
        ok = compare(*next, *top, next->constant);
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
        if ((top--)->number != 0) break;
        stopped_at_ = next->source;
        return Stop::kFalseTerm;
      case Opcode::kEnd:
        result_ = *top;
        return Stop::kFinished;
      default:
        ok = step(*next, top);
    }
    if (!ok) {
      stopped_at_ = next->source;
      return Stop::kFault;
    }
  }
}

Result<codec::Value, Fault> Machine::evaluate(const Expr& expr) {
  if (run(compile_expression(expr)) == Stop::kFault) return fault_;
  return result_.to_value();
}

bool Machine::step(const Instruction& instruction, Operand*& top) {
  const Expr& expr = *instruction.source;
  const std::vector<Expr>& parts = expr.operands;
  const Operand& constant = instruction.constant;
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
          Operand::integer(expr.kind == Expr::Kind::kNow ? context_.now_ms : context_.epoch));
    case Opcode::kHas:
      ++top;
      return set(Operand::boolean(read_field(expr, inputs_.event).has_value()));
    case Opcode::kTruth:
      if (top->type != Type::kInteger && top->type != Type::kBoolean) {
        return mismatch(expr, *top, "a boolean or an integer");
      }
      return set(Operand::boolean(top->number != 0));
    case Opcode::kNot:
      return set(Operand::boolean(top->number == 0));
    case Opcode::kNegate:
      return charge(1) && need_integer(parts[0], *top) &&
             set_number(expr, calculate(Operator::kSubtract, 0, top->number), *top);
    case Opcode::kArithmetic:
      --top;
      return charge(1) && need_integer(parts[0], top[0]) &&
             need_integer(parts[instruction.argument], top[1]) &&
             set_number(expr, calculate(instruction.op, top[0].number, top[1].number), *top);
    case Opcode::kCompare:
      --top;
      return compare(instruction, top[0], top[1]);
    case Opcode::kInConstant:
      return in_constant(expr, *top, *constant.other().list());
    case Opcode::kInField:
      --top;
      return in_field(expr, top[0], top[1]);
    case Opcode::kInItem:
      --top;
      return need_comparable(parts[0], top[-1], parts[1].operands[instruction.argument], top[1]) &&
             set(Operand::boolean(top[0].number != 0 || top[-1].equals(top[1])));
    case Opcode::kInEnd:
      --top;
      return charge(1) && set(top[1]);
    case Opcode::kLike:
      if (top->type != Type::kText) return charge(1) && mismatch(parts[0], *top, "a string");
      return charge(1 + top->number / kLikeBytesPerOp) &&
             set(Operand::boolean(is_like(top->view(), constant.view())));
    case Opcode::kAsText:
      return charge(1) && make_text(parts[0], *top);
    case Opcode::kAsDecimal:
      return charge(1) && as_decimal(expr, *top, constant.number);
    case Opcode::kCurve:
      return charge(1) && need_integer(parts[0], *top) &&
             set(Operand::integer(interpolate(*constant.other().list(), top->number)));
    case Opcode::kCall:
      top -= instruction.argument - 1;
      return call(expr, {top, instruction.argument});
    case Opcode::kEffect: {
      top -= instruction.argument;
      const std::span arguments(top + 1, instruction.argument);
      if (!check_arguments(expr, arguments)) return false;
      effect_arguments_.insert(effect_arguments_.end(), arguments.begin(), arguments.end());
      return true;
    }
    default: {
      const auto reason = static_cast<Reason>(instruction.argument);
      return fail(reason, reason == Reason::kBudgetCallDepth
                              ? fmt::format("calls are nested more than {} deep", kMaxCallDepth)
                              : fmt::format("{} has more than {} arguments", expr.signature->name,
                                            kMaxArgCount));
    }
  }
}

bool Machine::fail(Reason reason, std::string detail) {
  fault_ = {reason, std::move(detail)};
  return false;
}

bool Machine::charge(int64_t ops) {
  if (ops <= ops_left_) [[likely]] {
    ops_left_ -= ops;
    return true;
  }
  return fail(Reason::kBudgetIntegerOps,
              fmt::format("more than {} integer operations", kMaxIntegerOps));
}

bool Machine::mismatch(const Expr& expr, const Operand& value, std::string_view wanted) {
  return fail(Reason::kTypeMismatch,
              fmt::format("{} is {}, not {}", print_short(expr), type_name(value), wanted));
}

bool Machine::need_integer(const Expr& expr, const Operand& value) {
  return value.type == Type::kInteger || mismatch(expr, value, "a 64-bit integer");
}

bool Machine::need_comparable(const Expr& left, const Operand& a, const Expr& right,
                              const Operand& b) {
  if (a.type == b.type && a.type != Type::kOther) [[likely]]
    return true;
  return fail(Reason::kTypeMismatch,
              fmt::format("cannot compare {} ({}) with {} ({})", print_short(left), type_name(a),
                          print_short(right), type_name(b)));
}

bool Machine::make_text(const Expr& expr, Operand& value) {
  const codec::Decimal* decimal = decimal_of(value);
  if (value.type == Type::kInteger) {
    value = keep(std::to_string(value.number));
  } else if (decimal && decimal->text.find_first_of(".eE") == std::string::npos) {
    value = Operand::text(decimal->text);  // An integer past 64 bits can still name something.
  }
  return value.type == Type::kText || mismatch(expr, value, "a string or an integer");
}

bool Machine::set_number(const Expr& expr, std::optional<int64_t> number, Operand& result) {
  if (!number) {
    return fail(Reason::kArithmeticError,
                print_short(expr) + " overflows, divides by zero or is out of its range");
  }
  result = Operand::integer(*number);
  return true;
}

bool Machine::compare(const Instruction& instruction, Operand& left, const Operand& right) {
  if (!charge(1)) return false;
  if (left.type == Type::kInteger && right.type == Type::kInteger) {
    left = Operand::boolean(kappa::compare(instruction.op, left.number, right.number));
    return true;
  }
  if (left.type == right.type && left.type != Type::kOther && instruction.op < Operator::kLess) {
    left = Operand::boolean(left.equals(right) == (instruction.op == Operator::kEqual));
    return true;
  }
  const std::vector<Expr>& sides = instruction.source->operands;
  return need_comparable(sides[0], left, sides[1], right) && need_integer(sides[0], left);
}

bool Machine::in_constant(const Expr& expr, Operand& subject, const codec::List& list) {
  if (!charge(1)) return false;
  if (!list.empty() &&
      !need_comparable(expr.operands[0], subject, expr.operands[1], Operand::of(list.front()))) {
    return false;
  }
  const auto found = std::partition_point(list.begin(), list.end(), [&](const codec::Value& item) {
    return subject.type == Type::kText ? *item.text() < subject.view()
                                       : Operand::of(item).number < subject.number;
  });
  subject = Operand::boolean(found != list.end() && subject.equals(Operand::of(*found)));
  return true;
}

bool Machine::in_field(const Expr& expr, Operand& subject, const Operand& list) {
  const codec::List* items = list.type == Type::kOther ? list.other().list() : nullptr;
  if (items == nullptr) return charge(1) && mismatch(expr.operands[1], list, "a list");
  if (!charge(1 + std::ssize(*items))) return false;
  // Every item is checked, so that their order cannot hide a mismatch.
  bool found = false;
  for (const codec::Value& item : *items) {
    const Operand candidate = Operand::of(item);
    if (!need_comparable(expr.operands[0], subject, expr.operands[1], candidate)) return false;
    found = found || subject.equals(candidate);
  }
  subject = Operand::boolean(found);
  return true;
}

bool Machine::as_decimal(const Expr& expr, Operand& value, int64_t places) {
  const codec::Decimal* decimal = decimal_of(value);
  if (value.type != Type::kInteger && decimal == nullptr) {
    return mismatch(expr.operands[0], value, "a number");
  }
  const auto scaled = codec::scale_number(decimal ? decimal->text : std::to_string(value.number),
                                          static_cast<int>(places));
  return set_number(expr, scaled ? std::optional(scaled->floor) : std::nullopt, value);
}

bool Machine::check_arguments(const Expr& call, std::span<Operand> arguments) {
  if (!charge(1)) return false;
  for (size_t i = 0; i < arguments.size(); ++i) {
    const Parameter::Takes takes = call.signature->parameter(i, arguments.size()).takes;
    Operand& value = arguments[i];
    if (takes == Parameter::Takes::kName) {
      if (value.type != Type::kText && !make_text(call.operands[i], value)) return false;
    } else if (takes == Parameter::Takes::kInteger) {
      if (!need_integer(call.operands[i], value)) return false;
    } else if (value.type != Type::kInteger && value.type != Type::kText) {
      return mismatch(call.operands[i], value, "a string or a 64-bit integer");
    }
  }
  return true;
}

bool Machine::call(const Expr& expr, std::span<Operand> arguments) {
  if (!check_arguments(expr, arguments)) return false;
  const Callee callee = expr.signature->callee;
  Operand& result = arguments.front();
  if (expr.signature->role == Signature::Role::kQuery) {
    const auto value = run_query(callee, arguments, context_, state_);
    if (!value) return fail(value.error().reason, print_short(expr) + ": " + value.error().detail);
    result = value->text() != nullptr ? keep(*value->text()) : Operand::of(*value);
    return true;
  }
  if (callee == Callee::kBpsPct) {
    result = keep(format_percent(result.number));
    return true;
  }
  std::array<int64_t, kMaxArgCount> numbers{};
  for (size_t i = 0; i < arguments.size(); ++i) numbers[i] = arguments[i].number;
  if (callee == Callee::kDecay && decay(0, numbers[1], numbers[2]) && !charge(numbers[2])) {
    return false;
  }
  return set_number(expr, call_built_in(callee, {numbers.data(), arguments.size()}), result);
}

}  // namespace arbiter::kappa
