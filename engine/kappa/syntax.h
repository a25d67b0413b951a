#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/codec/value.h"
#include "engine/kappa/library.h"
#include "engine/kappa/report.h"

/// Rules as trees. The parser makes them, and the resolver gives every name its meaning in place.
namespace arbiter::kappa {

enum class Operator : uint8_t {
  kEqual,
  kNotEqual,
  kLess,
  kLessEqual,
  kGreater,
  kGreaterEqual,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kRemainder,
};

std::string_view symbol_of(Operator op);
/// The comparison that holds with the sides swapped.
Operator mirrored(Operator op);

struct Expr {
  enum class Kind : uint8_t {
    kInvalid,   ///< Already reported.
    kName,      ///< `path`, until it is resolved.
    kConstant,  ///< `value`; `path` holds the name if it was declared. A list is sorted.
    kCurve,     ///< As kConstant, with a list of [x, y].
    kField,     ///< `path`, below `event`.
    kCaller,
    kTool,
    kMode,
    kNow,
    kEpoch,
    kList,
    kCall,  ///< `path`; once resolved, `signature`, with the operands in its order.
    kNot,
    kNegate,
    kAnd,  ///< Any number of operands, so that a long chain is not a deep tree.
    kOr,
    kIf,
    kCompare,     ///< `ops` has one.
    kArithmetic,  ///< From the left; `ops[i]` stands before operand i + 1.
    kIn,
    kLike,
    kHas,
    kAsText,
    kAsDecimal,  ///< The second operand is the number of places.
  };

  Kind kind = Kind::kInvalid;
  Type type = Type::kUnknown;
  bool parenthesised = false;
  uint32_t meaning = 0;  ///< See `number_meanings`.
  Span span;
  std::vector<Expr> operands;
  std::vector<Operator> ops;
  std::vector<std::string> path;
  std::shared_ptr<const codec::Value> value;
  const Signature* signature = nullptr;
  std::string label;  ///< Of an argument written `label=`.

  static Expr constant(codec::Value value, Span span);

  bool is_constant() const { return kind == Kind::kConstant; }
  bool calls(Callee callee) const { return signature != nullptr && signature->callee == callee; }
  bool is_event_type() const {
    return kind == Kind::kField && path.size() == 1 && path.front() == "type";
  }
};

Type type_of(const codec::Value& value);
/// The order of a constant list, whose members have one type.
bool constant_less(const codec::Value& a, const codec::Value& b);

/// Calls `visit` on the expression and all within it, outermost first.
template <typename Visit>
void for_each_part(const Expr& expr, const Visit& visit) {
  visit(expr);
  for (const Expr& operand : expr.operands) for_each_part(operand, visit);
}

/// Whether it reads the request, the round or the state.
bool varies(const Expr& expr);

/// `subject op constant`, whichever way round it was written.
struct ConstantComparison {
  const Expr* subject = nullptr;  ///< Null when the expression is no such comparison.
  Operator op = Operator::kEqual;
  const codec::Value* constant = nullptr;
};
ConstantComparison as_constant_comparison(const Expr& expr);

/// `subject == a`, `subject in [a, b]`, or `subject like "a"` with no star, for constants.
struct Equality {
  const Expr* subject = nullptr;  ///< Null when the expression is none of these.
  std::span<const codec::Value> choices;
};
Equality as_equality(const Expr& expr);

struct Rule {
  std::string name;
  Span name_span;
  bool is_ban = false;
  bool broken = false;  ///< It has errors, so parts may be missing.
  std::vector<Expr> terms;
  std::vector<Expr> effects;
  std::optional<Expr> denial;  ///< The message of `deny`.
};

/// A `const`, or a `curve`, whose value is a list of lists.
struct Declaration {
  std::string name;
  Span name_span;
  bool is_curve = false;
  Expr value;
};

struct Module {
  std::vector<Declaration> declarations;
  std::vector<Rule> rules;
};

/// The terms that must hold for the guard to: its own, with parenthesised `and`s opened up.
std::vector<const Expr*> conjuncts_of(const Rule& rule);

/// Bans as declared; then rules with more terms first, and otherwise as declared.
std::vector<const Rule*> in_trial_order(const Module& module);

}  // namespace arbiter::kappa
