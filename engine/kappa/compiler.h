#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/kappa/limits.h"
#include "engine/kappa/operand.h"
#include "engine/kappa/syntax.h"

/// Expressions as flat code for a stack machine.
namespace arbiter::kappa {

/// Nesting and arity are bounded, and so the stack is. The effects' arguments gather at its bottom.
inline constexpr size_t kStackSize = 1024 + kMaxEffects * kMaxArgCount;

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
  kEffect,  ///< Leaves the arguments on the stack, to be applied once all are known.
  kJump,
  kJumpUnless,
  kJumpKeepingFalse,  ///< For `and`.
  kJumpKeepingTrue,   ///< For `or`.
  kTerm,              ///< Ends the run when the term is false.
  kCompareTerm,       ///< kCompare, then kTerm.
  kCompareConstantTerm,
  kIsTextTerm,       ///< The same, for `==` and a text.
  kFieldIsTextTerm,  ///< kField, and with no dispatch the kIsTextTerm that follows.
  kOverBudget,       ///< A call that is too deep or too wide; `argument` is the Reason.
  kEnd,
};

struct Instruction {
  Opcode opcode = Opcode::kEnd;
  Operator op = Operator::kEqual;
  uint8_t names = 0;      ///< A bit for each argument of a call that is to be a name.
  uint32_t argument = 0;  ///< How far to jump, how many arguments, or which operand of the source.
  uint32_t constant = 0;  ///< Which of the program's.
  const Signature* signature = nullptr;
  std::string_view field;              ///< A field of the event itself.
  std::span<const std::string> below;  ///< The rest of the path.
};

/// What a machine runs. It owns nothing, so that programs can share instructions.
struct Program {
  const Instruction* instructions = nullptr;
  const Operand* constants = nullptr;
  const Expr* const* sources = nullptr;  ///< Of each instruction, for faults and traces.
};

/// Points into the trees that it was compiled from, which must not move.
struct Code {
  std::vector<Instruction> instructions;
  std::vector<Operand> constants;
  std::vector<const Expr*> sources;

  Program program() const { return {instructions.data(), constants.data(), sources.data()}; }
};

/// Leaves the expression's value.
Code compile_expression(const Expr& expr);
/// Tests the terms, then evaluates the effects' arguments.
Code compile_rule(const Rule& rule);

}  // namespace arbiter::kappa
