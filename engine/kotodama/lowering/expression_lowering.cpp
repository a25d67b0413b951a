#include <algorithm>

#include "engine/kotodama/lowering/lowerer.h"

namespace arbiter::kotodama {
namespace {

using ivm::Opcode;
using ivm::Syscall;

bool is_comparison(Operator op) {
  return op >= Operator::kLess && op <= Operator::kNotEqual;
}

/// The IVM tests only `<` and `>=`, so `>` and `<=` have their operands exchanged.
bool is_mirrored(Operator op) {
  return op == Operator::kGreater || op == Operator::kLessOrEqual;
}

Opcode branch_for(Operator op) {
  if (op == Operator::kEqual) return Opcode::kBeq;
  if (op == Operator::kNotEqual) return Opcode::kBne;
  return op == Operator::kLess || op == Operator::kGreater ? Opcode::kBlt : Opcode::kBge;
}

// clang-format off
Opcode opcode_for(Operator op) {
  switch (op) {
    case Operator::kMultiply: return Opcode::kMul;
    case Operator::kDivide: return Opcode::kDiv;
    case Operator::kRemainder: return Opcode::kRem;
    case Operator::kAdd: return Opcode::kAdd;
    case Operator::kSubtract: return Opcode::kSub;
    case Operator::kShiftLeft: return Opcode::kSll;
    case Operator::kShiftRight: return Opcode::kSra;
    case Operator::kEqual: return Opcode::kSeq;
    case Operator::kNotEqual: return Opcode::kSne;
    case Operator::kBitAnd: return Opcode::kAnd;
    case Operator::kBitXor: return Opcode::kXor;
    case Operator::kBitOr: return Opcode::kOr;
    default: return Opcode::kSlt;
  }
}

Syscall numeric_call_for(Operator op) {
  switch (op) {
    case Operator::kMultiply: return Syscall::kNumericMul;
    case Operator::kDivide: return Syscall::kNumericDiv;
    case Operator::kRemainder: return Syscall::kNumericRem;
    case Operator::kAdd: return Syscall::kNumericAdd;
    case Operator::kSubtract: return Syscall::kNumericSub;
    case Operator::kLess: return Syscall::kNumericLt;
    case Operator::kLessOrEqual: return Syscall::kNumericLe;
    case Operator::kGreater: return Syscall::kNumericGt;
    case Operator::kGreaterOrEqual: return Syscall::kNumericGe;
    case Operator::kEqual: return Syscall::kNumericEq;
    default: return Syscall::kNumericNe;
  }
}
// clang-format on

bool is_logical(const Expression& node) {
  return node.kind == Expression::Kind::kChain && node.operators[0] >= Operator::kAnd;
}

}  // namespace

ir::Value Lowerer::literal(const ivm::Tlv* value) {
  std::vector<ivm::Tlv>& literals = context_.program.literals;
  const auto [entry, is_new] = context_.literal_numbers.try_emplace(value, literals.size());
  if (is_new) literals.push_back(*value);
  return code_.constant({entry->second, true});
}

ir::Value Lowerer::text(std::string contents) {
  return literal(analysis_.intern({ivm::TlvType::kBlob, std::move(contents)}));
}

ir::Value Lowerer::ask(Syscall call, Values arguments) {
  return code_.syscall(call, std::move(arguments), 1)[0];
}

ir::Value Lowerer::either(Value test, const std::function<Value()>& if_set,
                          const std::function<Value()>& if_zero) {
  Label is_set;
  Label is_zero;
  Label done;
  branch_on(test, is_set, is_zero);
  code_.place(is_set);
  code_.jump(done, {if_set()});
  code_.place(is_zero);
  code_.jump(done, {if_zero()});
  return code_.place(done, 1)[0];
}

void Lowerer::trap(ivm::TrapCode code, Value message) {
  code_.trap(Syscall::kTrap, {code_.number(static_cast<int64_t>(code)), message});
}

void Lowerer::require(Value test, ivm::TrapCode code, std::string message) {
  Label holds;
  Label fails;
  branch_on(test, holds, fails);
  code_.place(fails);
  if (code_.is_reachable()) trap(code, text(std::move(message)));
  code_.place(holds);
}

ir::Values Lowerer::words_of(const Expression& node) {
  const ExpressionFacts& facts = analysis_.of(node);
  context_.budget.spend(facts.type->words);
  if (facts.number) return {code_.number(*facts.number)};
  if (facts.literal != nullptr) return {literal(facts.literal)};
  Values values = evaluate(node);
  if (facts.converted == nullptr) return values;
  const bool wants_int = facts.converted->is(Type::Kind::kInt);
  return {ask(wants_int ? Syscall::kNumericToInt : Syscall::kNumericFromInt, std::move(values))};
}

ir::Values Lowerer::operands_of(const Expression& node) {
  Values values;
  for (const Expression* operand : node.operands) {
    const Values words = words_of(*operand);
    values.insert(values.end(), words.begin(), words.end());
  }
  return values;
}

ir::Values Lowerer::evaluate(const Expression& node) {
  using enum Expression::Kind;
  switch (node.kind) {
    case kName:
    case kMember:
      return select_words(node, 0, analysis_.of(node).type->words);
    case kTuple:
      return operands_of(node);
    case kUnary: {
      const Value operand = word_of(*node.operands[0]);
      const Operator op = node.operators[0];
      if (op == Operator::kNot) return {code_.binary(Opcode::kXor, operand, code_.number(1))};
      return {code_.operation(op == Operator::kNegate ? Opcode::kNeg : Opcode::kNot, {operand})};
    }
    case kChain:
      return {lower_chain(node)};
    case kChoice:
      return lower_choice(node);
    case kIndex: {
      const MapPlace map = map_at(*node.operands[0]);
      return {read_entry(map, word_of(*node.operands[1]))};
    }
    default:  // Every literal is a constant, so this is a call.
      return lower_call(node);
  }
}

/// So that `state.field` reads that field alone.
ir::Values Lowerer::select_words(const Expression& node, size_t first, size_t words) {
  const ExpressionFacts& facts = analysis_.of(node);
  if (node.kind == Expression::Kind::kMember) {
    return select_words(*node.operands[0], facts.first_word + first, words);
  }
  if (node.kind == Expression::Kind::kName) {
    return facts.symbol.kind == Symbol::Kind::kState
               ? read_state(analysis_.states[facts.symbol.index], first, words)
               : read_variable(facts.symbol.index, first, words);
  }
  const Values all = words_of(node);
  return {all.data() + first, all.data() + first + words};
}

ir::Value Lowerer::lower_chain(const Expression& node) {
  if (is_logical(node)) {
    Label holds;
    Label fails;
    Label done;
    branch_on(node, holds, fails);
    code_.place(holds);
    code_.jump(done, {code_.number(1)});
    code_.place(fails);
    code_.jump(done, {code_.number(0)});
    return code_.place(done, 1)[0];
  }
  const Type* type = analysis_.of(*node.operands[0]).final_type();
  Value value = word_of(*node.operands[0]);
  for (size_t i = 0; i < node.operators.size(); ++i) {
    const Expression& right = *node.operands[i + 1];
    const Type* right_type = analysis_.of(right).final_type();
    value = apply(node.operators[i], type, value, right_type, word_of(right));
    type = is_comparison(node.operators[i]) ? analysis_.types.boolean : right_type;
  }
  return value;
}

ir::Values Lowerer::lower_choice(const Expression& node) {
  Label done;
  for (size_t i = 0; i + 1 < node.operands.size(); i += 2) {
    Label taken;
    Label passed;
    branch_on(*node.operands[i], taken, passed);
    code_.place(taken);
    code_.jump(done, words_of(*node.operands[i + 1]));
    code_.place(passed);
  }
  code_.jump(done, words_of(*node.operands.back()));
  return code_.place(done, analysis_.of(node).type->words);
}

/// The checker has converted the right operand. The left may still be an int beside a Numeric.
ir::Value Lowerer::apply(Operator op, const Type* type, Value left, const Type* right_type,
                         Value right) {
  if (right_type->is_word()) return apply_to_words(op, left, right);
  if (right_type->is(Type::Kind::kNumeric)) {
    if (type->is(Type::Kind::kInt)) left = ask(Syscall::kNumericFromInt, {left});
    return ask(numeric_call_for(op), {left, right});
  }
  return code_.binary(Opcode::kXor, equal(type, left, right),
                      code_.number(op == Operator::kNotEqual));
}

ir::Value Lowerer::apply_to_words(Operator op, Value left, Value right) {
  if (is_mirrored(op)) std::swap(left, right);
  const Value result = code_.binary(opcode_for(op), left, right);
  if (op != Operator::kLessOrEqual && op != Operator::kGreaterOrEqual) return result;
  return code_.binary(Opcode::kXor, result, code_.number(1));
}

ir::Value Lowerer::equal(const Type* type, Value left, Value right) {
  if (type->is_word()) return code_.binary(Opcode::kSeq, left, right);
  return ask(type->is(Type::Kind::kNumeric) ? Syscall::kNumericEq : Syscall::kValueEq,
             {left, right});
}

void Lowerer::branch_on(Value value, Label& if_true, Label& if_false) {
  code_.branch(Opcode::kBne, value, code_.number(0), if_true, if_false);
}

void Lowerer::branch_on(const Expression& condition, Label& if_true, Label& if_false) {
  const std::vector<const Expression*>& operands = condition.operands;
  if (condition.kind == Expression::Kind::kUnary) {
    // NOLINTNEXTLINE(readability-suspicious-call-argument): this is `!`.
    return branch_on(*operands[0], if_false, if_true);
  }
  if (is_logical(condition)) {
    const bool needs_all = condition.operators[0] == Operator::kAnd;
    for (size_t i = 0; i + 1 < operands.size(); ++i) {
      Label undecided;
      branch_on(*operands[i], needs_all ? undecided : if_true, needs_all ? if_false : undecided);
      code_.place(undecided);
    }
    return branch_on(*operands.back(), if_true, if_false);
  }
  const bool compares_words = condition.kind == Expression::Kind::kChain && operands.size() == 2 &&
                              is_comparison(condition.operators[0]) &&
                              analysis_.of(*operands[1]).final_type()->is_word();
  if (!compares_words) return branch_on(word_of(condition), if_true, if_false);
  Values sides = operands_of(condition);
  if (is_mirrored(condition.operators[0])) std::swap(sides[0], sides[1]);
  code_.branch(branch_for(condition.operators[0]), sides[0], sides[1], if_true, if_false);
}

}  // namespace arbiter::kotodama
