#include "engine/kappa/compiler.h"

#include "engine/diagnostics/invariant.h"
#include "engine/kappa/limits.h"

namespace arbiter::kappa {
namespace {

using Kind = Expr::Kind;

// A level of nesting waits on at most four operands (`in` holds two, `+` and `*` one each), and
// a call on its earlier arguments too.
static_assert(4 * (kMaxExpressionNesting + 1) + kMaxArgCount * (kMaxCallDepth + 1 + kMaxEffects) <
              kStackSize);
static_assert(kMaxArgCount <= 8 * sizeof(Instruction::names));

class Compiler {
 public:
  Code finish() {
    code_.instructions.emplace_back();
    code_.instructions.shrink_to_fit();
    code_.sources.shrink_to_fit();
    return std::move(code_);
  }

  void term(const Expr& expr) {
    if (expr.kind != Kind::kCompare) {
      condition(expr);
      return void(emit(Opcode::kTerm, expr));
    }
    comparison(expr);
    if (last().opcode == Opcode::kCompare) {
      last().opcode = Opcode::kCompareTerm;
    } else if (last().op == Operator::kEqual && code_.constants.back().type == Type::kText) {
      last().opcode = Opcode::kIsTextTerm;
      if (expr.operands[0].kind == Kind::kField)
        code_.instructions.end()[-2].opcode = Opcode::kFieldIsTextTerm;
    } else {
      last().opcode = Opcode::kCompareConstantTerm;
    }
  }

  void value(const Expr& expr) {
    switch (expr.kind) {
      case Kind::kConstant:
        emit(Opcode::kConstant, expr).constant = keep(Operand::of(*expr.value));
        return;
      case Kind::kField:
      case Kind::kCaller:
      case Kind::kTool:
      case Kind::kMode:
      case Kind::kNow:
      case Kind::kEpoch:
        return input(expr);
      case Kind::kHas:
        emit(Opcode::kHas, expr.operands[0]);
        return aim_at(expr.operands[0]);
      case Kind::kCall:
        return call(expr);
      case Kind::kNot:
        condition(expr.operands[0]);
        return void(emit(Opcode::kNot, expr));
      case Kind::kAnd:
        return short_circuit(expr, Opcode::kJumpKeepingFalse);
      case Kind::kOr:
        return short_circuit(expr, Opcode::kJumpKeepingTrue);
      case Kind::kIf:
        return conditional(expr);
      case Kind::kCompare:
        return comparison(expr);
      case Kind::kArithmetic:
        return arithmetic(expr);
      case Kind::kIn:
        return membership(expr);
      case Kind::kNegate:
        return on_first_operand(expr, Opcode::kNegate);
      case Kind::kLike:
        return on_first_operand(expr, Opcode::kLike);
      case Kind::kAsText:
        return on_first_operand(expr, Opcode::kAsText);
      default:
        ARBITER_INVARIANT(expr.kind == Kind::kAsDecimal);
        return on_first_operand(expr, Opcode::kAsDecimal);
    }
  }

 private:
  Instruction& emit(Opcode opcode, const Expr& source, size_t argument = 0) {
    code_.sources.push_back(&source);
    return code_.instructions.emplace_back(
        Instruction{.opcode = opcode, .argument = static_cast<uint32_t>(argument)});
  }

  Instruction& last() { return code_.instructions.back(); }

  uint32_t keep(Operand constant) {
    code_.constants.push_back(constant);
    return static_cast<uint32_t>(code_.constants.size() - 1);
  }

  size_t jump(Opcode opcode, const Expr& source) {
    emit(opcode, source);
    return code_.instructions.size() - 1;
  }

  void land(size_t jump) {
    code_.instructions[jump].argument = static_cast<uint32_t>(code_.instructions.size() - jump - 1);
  }

  void aim_at(const Expr& field) {
    ARBITER_INVARIANT(!field.path.empty());
    last().field = field.path.front();
    last().below = std::span(field.path).subspan(1);
  }

  void input(const Expr& expr) {
    static_assert(static_cast<int>(Kind::kEpoch) - static_cast<int>(Kind::kField) ==
                  static_cast<int>(Opcode::kEpoch) - static_cast<int>(Opcode::kField));
    const int offset = static_cast<int>(expr.kind) - static_cast<int>(Kind::kField);
    emit(static_cast<Opcode>(static_cast<int>(Opcode::kField) + offset), expr);
    if (expr.kind == Kind::kField) aim_at(expr);
  }

  void condition(const Expr& expr) {
    value(expr);
    if (expr.type != Type::kBoolean) emit(Opcode::kTruth, expr);
  }

  /// A second operand, if there is one, is a constant that the instruction carries.
  void on_first_operand(const Expr& expr, Opcode opcode) {
    value(expr.operands[0]);
    emit(opcode, expr);
    if (expr.operands.size() > 1) last().constant = keep(Operand::of(*expr.operands[1].value));
  }

  void short_circuit(const Expr& expr, Opcode opcode) {
    std::vector<size_t> exits;
    for (const Expr& operand : expr.operands) {
      condition(operand);
      if (&operand != &expr.operands.back()) exits.push_back(jump(opcode, expr));
    }
    for (const size_t exit : exits) land(exit);
  }

  void conditional(const Expr& expr) {
    condition(expr.operands[0]);
    const size_t to_else = jump(Opcode::kJumpUnless, expr);
    value(expr.operands[1]);
    const size_t to_end = jump(Opcode::kJump, expr);
    land(to_else);
    value(expr.operands[2]);
    land(to_end);
  }

  void comparison(const Expr& expr) {
    if (expr.operands[1].is_constant()) {
      on_first_operand(expr, Opcode::kCompareConstant);
    } else {
      for (const Expr& side : expr.operands) value(side);
      emit(Opcode::kCompare, expr);
    }
    last().op = expr.ops[0];
  }

  void arithmetic(const Expr& expr) {
    value(expr.operands[0]);
    for (size_t i = 1; i < expr.operands.size(); ++i) {
      value(expr.operands[i]);
      emit(Opcode::kArithmetic, expr, i).op = expr.ops[i - 1];
    }
  }

  void membership(const Expr& expr) {
    const Expr& list = expr.operands[1];
    if (list.is_constant()) return on_first_operand(expr, Opcode::kInConstant);
    value(expr.operands[0]);
    if (list.kind != Kind::kList) {
      value(list);
      return void(emit(Opcode::kInField, expr));
    }
    emit(Opcode::kConstant, expr).constant = keep(Operand::boolean(false));
    for (size_t i = 0; i < list.operands.size(); ++i) {
      value(list.operands[i]);
      emit(Opcode::kInItem, expr, i);
    }
    emit(Opcode::kInEnd, expr);
  }

  void call(const Expr& expr) {
    const bool is_effect = expr.signature->role == Signature::Role::kEffect;
    if (call_depth_ == kMaxCallDepth || expr.operands.size() > kMaxArgCount) {
      const Reason reason =
          call_depth_ == kMaxCallDepth ? Reason::kBudgetCallDepth : Reason::kBudgetArgCount;
      return void(emit(Opcode::kOverBudget, expr, static_cast<size_t>(reason)));
    }
    if (!is_effect) ++call_depth_;
    if (expr.operands.back().kind == Kind::kCurve) {
      on_first_operand(expr, Opcode::kCurve);
    } else {
      for (const Expr& argument : expr.operands) value(argument);
      const size_t count = expr.operands.size();
      emit(is_effect ? Opcode::kEffect : Opcode::kCall, expr, count).signature = expr.signature;
      for (size_t i = 0; i < count; ++i) {
        if (expr.signature->parameter(i, count).takes == Parameter::Takes::kName)
          last().names |= static_cast<uint8_t>(1U << i);
      }
    }
    if (!is_effect) --call_depth_;
  }

  Code code_;
  size_t call_depth_ = 0;
};

}  // namespace

Code compile_expression(const Expr& expr) {
  Compiler compiler;
  compiler.value(expr);
  return compiler.finish();
}

Code compile_rule(const Rule& rule) {
  ARBITER_INVARIANT(rule.effects.size() <= kMaxEffects);
  Compiler compiler;
  for (const Expr& term : rule.terms) compiler.term(term);
  for (const Expr& effect : rule.effects) compiler.value(effect);
  return compiler.finish();
}

}  // namespace arbiter::kappa
