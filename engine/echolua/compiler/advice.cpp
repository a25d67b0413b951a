#include "engine/echolua/compiler/advice.h"

#include <array>

namespace arbiter::echolua::compiler {
namespace {

struct Habit {
  std::string_view spelling;
  std::string_view advice;
};

constexpr std::string_view kCompound = "Lua has no compound assignment: write `x = x + 1`";
constexpr std::string_view kQuotes = "strings take straight quotes: \"text\" or 'text'";
constexpr std::string_view kElseif = "write `elseif`";
constexpr std::string_view kLocal = "declare a variable with `local`";
constexpr std::string_view kFunction = "define a function with `function name() ... end`";

constexpr auto kSymbols = std::to_array<Habit>({
    {"!=", "write `~=` for \"not equal\""},
    {"<>", "write `~=` for \"not equal\""},
    {"===", "write `==`"},
    {"!", "write `not`"},
    {"&&", "write `and`"},
    {"||", "write `or`"},
    {"**", "write `^` for a power"},
    {"++", "Lua has no `++`: write `x = x + 1`"},
    {"+=", kCompound},
    {"-=", kCompound},
    {"*=", kCompound},
    {"/=", kCompound},
    {"//=", kCompound},
    {"%=", kCompound},
    {"..=", kCompound},
    {"//", "a comment starts with `--`; `//` divides"},
    {"/*", "write a long comment as `--[[ ... ]]`"},
    {"?", "write `condition and a or b`, or use `if`"},
    {"`", kQuotes},
    {"“", kQuotes},
    {"‘", kQuotes},
    {"\xef\xbb\xbf", "save the file without a byte order mark"},
});

/// These are names in Lua, so the error is at the token after them.
constexpr auto kWords = std::to_array<Habit>({
    {"continue",
     "Lua has no `continue`: write `goto continue`, and `::continue::` last in the loop"},
    {"elif", kElseif},
    {"elsif", kElseif},
    {"var", kLocal},
    {"let", kLocal},
    {"const", "declare a constant with `local name <const> = value`"},
    {"def", kFunction},
    {"fn", kFunction},
    {"func", kFunction},
});

}  // namespace

std::string_view advice_on_habit(std::string_view source, const Token& previous,
                                 const Token& token) {
  const std::string_view from_previous = source.substr(previous.span.begin);
  const size_t previous_size = previous.span.end - previous.span.begin;
  for (const Habit& habit : kWords) {
    if (from_previous.substr(0, previous_size) == habit.spelling) return habit.advice;
  }
  for (const Habit& habit : kSymbols) {
    // Half of a habit such as `&&` is an operator, which the parser has already taken.
    const bool is_second_half =
        habit.spelling.size() > previous_size && from_previous.starts_with(habit.spelling);
    if (is_second_half || source.substr(token.span.begin).starts_with(habit.spelling)) {
      return habit.advice;
    }
  }
  return {};
}

}  // namespace arbiter::echolua::compiler
