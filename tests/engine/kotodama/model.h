#pragma once

#include <cstdint>
#include <string>
#include <vector>

/// Generated programs, as trees that share nothing with the compiler.
namespace arbiter::kotodama::model {

/// An expression or a statement.
struct Node {
  enum class Kind : uint8_t {
    kNumber,    ///< `number`
    kVariable,  ///< `text`; a name that starts with `s` is state.
    kUnary,     ///< `text`, on one child.
    kBinary,
    kChoice,
    kField,    ///< Field `number` of the child.
    kBuild,    ///< The struct `text`.
    kCall,     ///< Of function `number`.
    kBuiltin,  ///< `text`
    kIndex,    ///< Of a map and a key.
    kBlock,
    kLet,      ///< `text`
    kUnpack,   ///< A Pair, into `text` with `a` and with `b` after it.
    kAssign,   ///< `text` is the operator before `=`, if any.
    kDiscard,  ///< An expression as a statement.
    kIf,       ///< Conditions and blocks in turn, and perhaps one more block.
    kFor,      ///< `text` counts up while the condition holds.
    kRange,    ///< `text` goes from the first child to the second.
    kEach,     ///< As kUnpack binds, over a map, from a start, for a length.
    kBreak,
    kContinue,
    kReturn,
  };

  Kind kind = Kind::kNumber;
  std::string text = {};
  std::vector<Node> children = {};
  int64_t number = 0;
};

enum class Type : uint8_t { kInt, kBool, kPair, kWide, kMap };

/// More than go in registers.
inline constexpr size_t kWideFields = 15;

/// Function n is called `f<n>`, and its parameter n is `p<n>`.
struct Function {
  std::vector<Type> parameters;
  Type result = Type::kInt;
  Node body = {};
};

/// The last function takes ints and gives one. State is the int `si`, the Pair `sp`, and the maps
/// `sm` and `sn`.
using Program = std::vector<Function>;

Program generate(uint32_t seed);
/// With an entrypoint `dump`, which gives all of the state to `info`.
std::string source_of(const Program& program);

struct Evaluation {
  bool took_too_long = false;
  std::string result;  ///< A number, or a trap's code.
  std::vector<int64_t> events;
  std::vector<int64_t> dump;
};

Evaluation evaluate(const Program& program, const std::vector<int64_t>& arguments);

}  // namespace arbiter::kotodama::model
