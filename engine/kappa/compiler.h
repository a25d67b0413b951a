#pragma once

#include <cstdint>
#include <vector>

#include "engine/kappa/operand.h"
#include "engine/kappa/syntax.h"

/// Expressions as flat code for a stack machine.
namespace arbiter::kappa {

/// Nesting and arity are bounded, and so the stack is.
inline constexpr size_t kStackSize = 1024;

enum class Opcode : uint8_t {
  kConstant,
  kField,
  kCaller,
  kTool,
  kMode,
  kNow,
  kEpoch,
  kHas,
  kTruth,  ///< An integer becomes a boolean.
  kNot,
  kNegate,
  kArithmetic,
  kCompare,
  kCompareConstant,
  kInConstant,
  kInField,
  kInItem,  ///< [subject, found, item] becomes [subject, found].
  kInEnd,
  kLike,
  kAsText,
  kAsDecimal,
  kCall,
  kCurve,
  kEffect,  ///< Sets the arguments aside, to be applied once all are known.
  kJump,
  kJumpUnless,
  kJumpKeepingFalse,  ///< For `and`.
  kJumpKeepingTrue,   ///< For `or`.
  kTerm,              ///< Ends the run when the term is false.
  kOverBudget,        ///< A call that is too deep or too wide; `argument` is the Reason.
  kEnd,
};

struct Instruction {
  Opcode opcode = Opcode::kEnd;
  Operator op = Operator::kEqual;
  uint32_t argument = 0;  ///< How far to jump, or which operand of `source`.
  Operand constant{};
  const Expr* source = nullptr;
};

/// Points into the trees that it was compiled from, which must not move.
using Code = std::vector<Instruction>;

/// Leaves the expression's value.
Code compile_expression(const Expr& expr);
/// Tests the terms, then evaluates the effects' arguments.
Code compile_rule(const Rule& rule);

}  // namespace arbiter::kappa
