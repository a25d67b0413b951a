#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/kappa/ranges.h"
#include "engine/symbolic/linear.h"

/// Claims about integers and texts, and the search for values that meet them all. It is apart from
/// the search for ties, which decides what loads and so cannot improve within an engine version.
namespace arbiter::symbolic {

/// kNo is proved, and kYes comes with values.
enum class Answer : uint8_t { kNo, kYes, kUnknown };

/// Unwinds from a search whose effort is spent.
struct OutOfEffort {};

inline void spend(kappa::Effort& effort, size_t steps = 1) {
  if (!effort.spend(steps)) throw OutOfEffort();
}

struct Membership {
  Linear number;
  const codec::List* members = nullptr;  ///< Integers, sorted.
  bool holds = true;
};

/// `number != 0`.
Membership non_zero(Linear number);

/// What a variable is, where that is not linear. The arguments lie in the function's domain.
struct Definition {
  enum class Kind : uint8_t { kProduct, kQuotient, kBuiltIn };

  Kind kind = Kind::kProduct;
  kappa::Callee built_in = kappa::Callee::kSqrt;  ///< It never falls as its first argument rises.
  std::vector<Linear> arguments;
  Linear result;
};

struct IntegerProblem {
  size_t variables = 0;
  std::vector<Linear> not_negative;
  std::vector<Membership> memberships;
  std::vector<Definition> definitions;
};

using TextId = uint32_t;

struct Text {
  enum class Kind : uint8_t { kConstant, kUnknown, kDigits };

  Kind kind = Kind::kConstant;
  std::string_view content;  ///< For kUnknown, the value to try first.
  Linear number;             ///< kDigits is its decimal text.
};

struct TextClaim {
  enum class Kind : uint8_t { kEqual, kAmong, kLike };

  Kind kind = Kind::kEqual;
  TextId subject = 0;
  TextId other = 0;                      ///< For kLike, a constant with a star.
  const codec::List* members = nullptr;  ///< Strings, sorted.
  bool holds = true;
};

struct Problem {
  IntegerProblem integers;
  std::vector<Text> texts;
  std::vector<TextClaim> claims;
};

struct Model {
  std::vector<Wide> integers;
  std::vector<std::string> texts;
};

/// Values are as near to 0 as the claims let them be. `guesses` bounds the splits that might go on
/// for ever.
Answer solve(const IntegerProblem& problem, int guesses, kappa::Effort& effort,
             std::vector<Wide>& values);
Answer solve(const Problem& problem, int guesses, kappa::Effort& effort, Model& model);

bool is_among(std::string_view text, const codec::List& members);

}  // namespace arbiter::symbolic
