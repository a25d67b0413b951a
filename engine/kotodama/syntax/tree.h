#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/diagnostic.h"

/// The syntax tree. Names are views into the source, which must outlive it.
namespace arbiter::kotodama {

using diagnostics::Span;

struct Name {
  std::string_view text;
  Span span;
};

enum class Operator : uint8_t {
  kMultiply,
  kDivide,
  kRemainder,
  kAdd,
  kSubtract,
  kShiftLeft,
  kShiftRight,
  kLess,
  kLessOrEqual,
  kGreater,
  kGreaterOrEqual,
  kEqual,
  kNotEqual,
  kBitAnd,
  kBitXor,
  kBitOr,
  kAnd,
  kOr,
  kNot,
  kComplement,
  kNegate,
};

std::string_view spelling_of(Operator op);

struct Expression {
  enum class Kind : uint8_t {
    kInteger,  ///< `number`
    kBoolean,  ///< `number`
    kDecimal,  ///< `text`, such as `1.50`
    kString,   ///< `text`
    kBytes,    ///< `text`
    kName,     ///< `name`
    kTuple,    ///< `operands`
    kUnary,    ///< `operators[0]`, `operands[0]`
    kChain,    ///< `operands` joined from the left by `operators`, all of one precedence
    kChoice,   ///< `a ? b : c ? d : e`, as `operands` in that order
    kMember,   ///< `operands[0].name`, where the name may be digits
    kIndex,    ///< `operands[0][operands[1]]`
    kCall,     ///< `name(operands...)`; `text` is the name with its `::` path
    kMethod,   ///< `operands[0].name(the other operands...)`; `text` is the name
    kMacro,    ///< `name!(operands[0])`; a structured JSON literal has become a string
  };

  Kind kind = Kind::kInteger;
  uint32_t id = 0;  ///< Its index in `Tree::expressions`.
  Span span;
  Name name;
  int64_t number = 0;
  std::string text;
  std::vector<const Expression*> operands;
  std::vector<Operator> operators;
};

struct TypeSyntax {
  Span span;
  Name name;  ///< Empty for a tuple.
  std::vector<TypeSyntax> arguments;
  const Expression* max_len = nullptr;
};

struct Statement;
using Block = std::vector<const Statement*>;

struct Statement {
  enum class Kind : uint8_t {
    kLet,         ///< `let names[0]: type = values[0]`
    kUnpack,      ///< `let (names...): type = values[0]`
    kConst,       ///< `const names[0]: type = values[0]`
    kAssign,      ///< `values[0] compound= values[1]`
    kExpression,  ///< `values[0]`
    kBlock,       ///< `blocks[0]`
    kIf,          ///< `values[i]` guards `blocks[i]`; one more block is the `else`
    kLoop,        ///< `for start; values[0]; step blocks[0]`, each clause optional; also `while`
    kForIn,       ///< `for (names...) in values[0] #[bounded(values[1])] blocks[0]`
    kReturn,      ///< `values[0]`, if any
    kBreak,
    kContinue,
  };

  Kind kind = Kind::kBlock;
  uint32_t id = 0;  ///< Its index in `Tree::statements`.
  Span span;        ///< Of a compound statement, only its keyword.
  std::vector<Name> names;
  const TypeSyntax* type = nullptr;
  std::optional<Operator> compound;
  std::vector<const Expression*> values;
  std::vector<Block> blocks;
  const Statement* start = nullptr;
  const Statement* step = nullptr;
  uint32_t jumps = 0;  ///< A loop's own `break` and `continue` statements.
};

/// A parameter, a field or a state variable.
struct TypedName {
  Name name;
  const TypeSyntax* type = nullptr;  ///< A parameter without one is an `int`.
};

/// What every declaration has. Those outside any `seiyaku` belong to the first.
struct Declaration {
  Name name;
  uint32_t contract = 0;
};

struct FunctionSyntax : Declaration {
  enum class Kind : uint8_t { kPrivate, kPublic, kHajimari, kKaizen };

  Kind kind = Kind::kPrivate;
  std::vector<TypedName> parameters;
  const TypeSyntax* result = nullptr;
  std::string permission;
  bool has_access_hints = false;
  std::vector<std::string> reads;
  std::vector<std::string> writes;
  Block body;
  Span closing_brace;
  bool returns_value = false;
  std::vector<std::string_view> called_names;
  std::set<std::string_view> assigned_names;
};

struct StructSyntax : Declaration {
  std::vector<TypedName> fields;
};

struct StateSyntax : Declaration {
  const TypeSyntax* type = nullptr;
};

struct ConstSyntax : Declaration {
  const Statement* definition = nullptr;
};

struct TriggerSyntax : Declaration {
  enum class Filter : uint8_t { kNone, kPreCommit, kSchedule, kExecute, kData, kPipeline };

  std::string_view callee_namespace;
  Name callee;
  Filter filter = Filter::kNone;
  std::string subject;  ///< The trigger that is executed, or the pipeline's event.
  uint64_t start_ms = 0;
  std::optional<uint64_t> period_ms;
  std::optional<uint32_t> repeats;
  const Expression* authority = nullptr;
  const Expression* metadata = nullptr;  ///< A string that holds a JSON object.
};

struct Meta {
  uint64_t max_cycles = 0;
  uint8_t vector_length = 0;
  std::optional<bool> zk;
  std::optional<bool> vector;
  Span span;
};

struct Translation {
  std::string message_id;
  std::string language;
  std::string text;
};

struct Tree {
  std::vector<Name> contracts;
  Meta meta;  ///< The first contract's.
  std::vector<FunctionSyntax> functions;
  std::vector<StructSyntax> structs;
  std::vector<StateSyntax> states;
  std::vector<ConstSyntax> constants;
  std::vector<TriggerSyntax> triggers;
  std::vector<Translation> translations;

  // These own the nodes, so that destroying a tree does not recurse.
  std::deque<Expression> expressions;
  std::deque<Statement> statements;
  std::deque<TypeSyntax> types;
};

}  // namespace arbiter::kotodama
