#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "engine/ivm/format/interface.h"
#include "engine/kotodama/semantics/builtins.h"
#include "engine/kotodama/semantics/types.h"
#include "engine/kotodama/syntax/report.h"
#include "engine/kotodama/syntax/tree.h"

/// What the checker finds out about a tree, in tables beside it.
namespace arbiter::kotodama {

struct Symbol {
  enum class Kind : uint8_t { kNone, kVariable, kConstant, kState, kFunction, kStruct };

  Kind kind = Kind::kNone;
  /// Into the Analysis's variables, states or functions, or the tree's structs. For a constant,
  /// the id of its expression.
  uint32_t index = 0;

  bool operator==(const Symbol&) const = default;
};

struct ExpressionFacts {
  const Type* type = nullptr;
  const Type* converted = nullptr;    ///< Set where an int becomes a Numeric, or the reverse.
  std::optional<int64_t> number;      ///< The value of a constant int or bool.
  const ivm::Tlv* literal = nullptr;  ///< The value of any other constant.
  Symbol symbol;                      ///< What a name or a call refers to.
  const Builtin* builtin = nullptr;
  uint32_t first_word = 0;  ///< Of a member, within its object.

  const Type* final_type() const { return converted != nullptr ? converted : type; }
  bool is_constant() const { return number || literal != nullptr; }
};

/// What a `for ... in` goes over.
struct Iteration {
  const Expression* map = nullptr;  ///< Null for `range(...)`.
  const Expression* start = nullptr;
  const Expression* end = nullptr;
  std::optional<int64_t> most;
};

struct StatementFacts {
  /// The first of the variables that it binds. A loop over `range` has a counter before them.
  uint32_t variable = 0;
  bool rebinds = false;  ///< A loop's step `let i = ...`, which assigns the `i` that there is.
  bool is_self_tail_call = false;
  /// The variables from outside an `if` or a loop that are assigned within it.
  std::vector<uint32_t> assigned;
  Iteration iteration;
};

struct Variable {
  Name name;
  const Type* type = nullptr;
  std::optional<int64_t> max_len;
  /// Of a string or a pointer that is a constant, and is never assigned.
  const ivm::Tlv* literal = nullptr;
  uint32_t depth = 0;  ///< The `if`s and loops around its declaration.
  /// Too many paths join after its assignments to give each join a copy, so it has one place.
  bool is_pinned = false;
  bool is_read = false;
};

struct State {
  std::string name;  ///< Unique in the file.
  const Type* type = nullptr;
  std::optional<int64_t> max_len;
  std::vector<const ivm::Tlv*> paths;  ///< One Name for each word.
  bool is_used = false;
};

/// What a function does, for access hints and lints.
struct Footprint {
  std::set<std::string> reads;
  std::set<std::string> writes;
  bool is_privileged = false;
  bool asks_authority = false;

  bool operator==(const Footprint&) const = default;
};

struct Function {
  const FunctionSyntax* syntax = nullptr;
  std::string name;  ///< Unique in the file.
  std::optional<ivm::Entrypoint::Kind> entry;
  std::vector<const Type*> parameters;
  const Type* result = nullptr;
  uint32_t first_variable = 0;  ///< Its parameters come first.
  std::set<uint32_t> callees;
  bool has_self_tail_call = false;
  bool is_reachable = false;
  Footprint footprint;  ///< With that of all that it calls.
};

struct LiteralOrder {
  bool operator()(const ivm::Tlv& a, const ivm::Tlv& b) const {
    return a.type != b.type ? a.type < b.type : a.payload < b.payload;
  }
};

struct Analysis {
  Types types;
  std::vector<ExpressionFacts> expressions;
  std::vector<StatementFacts> statements;
  std::vector<Variable> variables;
  std::vector<State> states;
  std::vector<Function> functions;
  std::vector<ivm::Trigger> triggers;
  std::set<ivm::Tlv, LiteralOrder> literals;

  const ExpressionFacts& of(const Expression& node) const { return expressions[node.id]; }
  const StatementFacts& of(const Statement& node) const { return statements[node.id]; }
  const ivm::Tlv* intern(ivm::Tlv value) { return &*literals.insert(std::move(value)).first; }
};

/// Resolves names, checks types and reports lints. `analysis` is whole unless `report` has failed.
void analyse(const Tree& tree, Analysis& analysis, Report& report);

}  // namespace arbiter::kotodama
