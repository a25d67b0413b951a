#include "engine/kappa/bare_names.h"

#include <algorithm>

#include <fmt/core.h>

namespace arbiter::kappa {
namespace {

/// Shorter names are one letter apart by chance.
constexpr size_t kMinMisspeltLetters = 4;
/// A warning is not worth a slow load.
constexpr size_t kMaxComparisons = 5'000'000;

bool is_capital(char c) {
  return c >= 'A' && c <= 'Z';
}

/// As in `hours * hour`.
bool counts_unit(std::string_view field, std::string_view constant) {
  return constant.find('_') == std::string_view::npos && field == std::string(constant) + "s";
}

}  // namespace

std::string letters_of(std::string_view name) {
  std::string letters;
  for (const char c : name) {
    if (c != '_') letters += is_capital(c) ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return letters;
}

bool is_close(std::string_view a, std::string_view b) {
  if (a == b) return true;
  if (a.size() < b.size()) std::swap(a, b);
  if (a.size() < kMinMisspeltLetters || a.size() > b.size() + 1) return false;
  const size_t at = std::mismatch(b.begin(), b.end(), a.begin()).first - b.begin();
  if (a.size() > b.size()) return a.substr(at + 1) == b.substr(at);
  if (a.substr(at + 1) == b.substr(at + 1)) return true;
  return a[at] == b[at + 1] && a[at + 1] == b[at] && a.substr(at + 2) == b.substr(at + 2);
}

void BareNames::add_constant(std::string_view name) {
  constants_.push_back({name, letters_of(name)});
}

void BareNames::check(const Expr& field) {
  const std::string& root = field.path.front();
  std::string meaning = field.path.size() == 1 ? likelier_meaning(root) : "";
  if (meaning.empty() && is_capital(root.front())) {
    meaning = fmt::format("write \"{}\" for a string", root);
  }
  if (meaning.empty()) return;
  report_.warn(field.span, fmt::format("`{}` is read as a field of the request", root),
               fmt::format("{}, or event.{} for the field", meaning, root));
}

std::string BareNames::likelier_meaning(const std::string& name) {
  const std::string letters = letters_of(name);
  if (letters == "true" || letters == "false") {
    return fmt::format("write `{}` for the boolean", letters);
  }
  if (letters == "null" || letters == "nil" || letters == "undefined" || name == "None") {
    return "a null field is absent: write `has x` or `not has x` to test for it";
  }
  if (name == "reputation")
    return "write `reputation.score(caller, DOMAIN)` for the caller's score";
  if (name == "stake") return "write `stake.available(caller)` for the caller's stake";
  if (name == "rule_version") return "no rule can read the active version: pin it in the request";
  if (comparisons_ > kMaxComparisons) return "";
  comparisons_ += constants_.size();
  for (const Constant& constant : constants_) {
    if (is_close(letters, constant.letters) && !counts_unit(name, constant.name)) {
      return fmt::format("write `{}` for the constant", constant.name);
    }
  }
  return "";
}

}  // namespace arbiter::kappa
