#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/diagnostic.h"
#include "engine/echolua/compiler/constants.h"
#include "engine/echolua/elc/operations.h"

/// The tree that the parser builds and `normalise` rewrites in place. Lists are linked by `next`.
namespace arbiter::echolua::compiler {

using diagnostics::Span;

inline constexpr std::string_view kEnvironmentName = "_ENV";

struct Expression;
struct Function;

struct Variable {
  enum class Attribute : uint8_t { kNone, kConst, kClose };

  std::string_view name;
  Span span;
  uint32_t id = 0;  ///< Its place in the tree's `variables`.
  Attribute attribute = Attribute::kNone;
  Variable* next = nullptr;

  // What `normalise` finds.
  int32_t depth = 0;  ///< Of the function that declares it. The chunk's is 0.
  bool is_captured = false;
  bool is_assigned = false;  ///< After its declaration.
  bool is_constant = false;  ///< Each use is replaced by `initial`, so it needs no register.
  uint32_t reads = 0;
  const Expression* initial = nullptr;  ///< If its declaration gives it an expression of its own.

  bool lives_in_cell() const { return is_captured && is_assigned; }
};

struct Expression {
  enum class Kind : uint8_t {
    kConstant,
    kVarargs,
    kName,  ///< Only before `normalise`. The text at `span`.
    kVariable,
    kFunction,
    kTable,   ///< `list` holds items and kFields.
    kField,   ///< `[left] = right`
    kUnary,   ///< `op left`
    kConcat,  ///< Of `list`, which has two or more, as for the next two.
    kAnd,
    kOr,
    kIndex,       ///< `left[right]`
    kCall,        ///< `left(list)`, or `left:right(list)`
    kArithmetic,  ///< `left op right`, also for bitwise operators
    kComparison,  ///< True where the branch `op` would jump.
  };

  Kind kind = Kind::kConstant;
  elc::Op op = elc::Op::kMove;
  bool is_swapped = false;    ///< A comparison that takes `right` first: `>` and `>=`.
  bool is_bracketed = false;  ///< So it gives one value, and cannot be assigned.
  bool is_target = false;     ///< Of an assignment.
  uint32_t line = 0;          ///< Of its operator, if it has one.
  Span span;
  ConstantId constant = ConstantId::kNil;
  Expression* left = nullptr;
  Expression* right = nullptr;
  Expression* list = nullptr;
  Expression* next = nullptr;
  Variable* variable = nullptr;
  Function* function = nullptr;

  /// Whether it gives all its values at the end of a list.
  bool is_open() const { return (kind == Kind::kCall || kind == Kind::kVarargs) && !is_bracketed; }

  /// Links follow one another through `left` without limit, so no stage may recurse along them.
  bool is_link() const { return kind >= Kind::kIndex; }
};

struct Statement {
  enum class Kind : uint8_t {
    kLocal,          ///< `local variables = values`
    kLocalFunction,  ///< The same, with the variable in scope in its value.
    kAssign,         ///< `targets = values`
    kCall,           ///< `values`
    kDo,
    kIf,          ///< `if values then body`, and then `otherwise`: a kIf, a kDo or nothing.
    kWhile,       ///< `while values do body`
    kRepeat,      ///< `repeat body until values`
    kNumericFor,  ///< `for variables = values do body`, always with a step
    kGenericFor,  ///< `for variables in values do body`
    kLabel,       ///< Its name is the text at `span`, as for a kGoto.
    kGoto,
    kBreak,  ///< Only before `normalise`, which makes it a kGoto.
    kReturn,
  };

  Kind kind = Kind::kDo;
  uint32_t line = 0;
  uint32_t last_line = 0;
  Span span;  ///< Of its first token.
  Variable* variables = nullptr;
  Expression* targets = nullptr;
  Expression* values = nullptr;
  Statement* body = nullptr;
  Statement* otherwise = nullptr;
  Statement* next = nullptr;

  // What `normalise` finds.
  const Statement* destination = nullptr;  ///< Of a kGoto: a label, or the loop that it leaves.
  uint32_t label = 0;                      ///< Of a destination: its number within the function.
  int32_t deferred = 0;                    ///< At a destination: how many values wait to be closed.
  bool has_closing_value = false;          ///< A kGenericFor whose list can have a fourth value.
  bool reads_last_target = false;  ///< A kAssign whose values read the local that it assigns last.
};

struct Function {
  std::string name;  ///< For tracebacks.
  Span span;         ///< Of `function`.
  uint32_t line = 1;
  uint32_t last_line = 1;
  bool has_varargs = false;
  Variable* parameters = nullptr;
  Statement* body = nullptr;
  uint32_t labels = 0;  ///< How many `normalise` has numbered.
};

/// Owns all nodes side by side, so that freeing them takes no stack. A node stays here when folding
/// cuts it off. The source must outlive the tree.
struct Tree {
  std::string_view source;
  Profile profile = Profile::kFold;
  Constants constants;
  std::deque<Expression> expressions;
  std::deque<Statement> statements;
  std::deque<Variable> variables;  ///< The first is the chunk's `_ENV`.
  std::deque<Function> functions;  ///< The first is the chunk.
  std::vector<Span> numerals;

  std::string_view text(Span span) const {
    return source.substr(span.begin, span.end - span.begin);
  }

  Expression* add(Expression::Kind kind, Span span, uint32_t line) {
    return &expressions.emplace_back(Expression{.kind = kind, .line = line, .span = span});
  }

  Expression* add(ConstantId constant, Span span, uint32_t line) {
    return &expressions.emplace_back(Expression{.line = line, .span = span, .constant = constant});
  }

  /// Null unless `expression` is a constant string.
  const std::string* string_of(const Expression& expression) const {
    return expression.kind == Expression::Kind::kConstant ? constants.string(expression.constant)
                                                          : nullptr;
  }
};

template <typename Node>
int32_t length_of(const Node* list) {
  int32_t length = 0;
  for (; list != nullptr; list = list->next) ++length;
  return length;
}

/// `list` is not empty.
template <typename Node>
Node& last_of(Node* list) {
  while (list->next != nullptr) list = list->next;
  return *list;
}

/// The branch that jumps exactly where `branch` does not.
constexpr elc::Op opposite_of(elc::Op branch) {
  // They come in pairs, from kJumpIf to kJumpUnlessAtMost.
  constexpr int kFirst = static_cast<int>(elc::Op::kJumpIf);
  return static_cast<elc::Op>(kFirst + ((static_cast<int>(branch) - kFirst) ^ 1));
}
static_assert(opposite_of(elc::Op::kJumpUnlessAtMost) == elc::Op::kJumpIfAtMost);

inline bool is_constant(const Expression& expression) {
  return expression.kind == Expression::Kind::kConstant;
}

}  // namespace arbiter::echolua::compiler
