#pragma once

#include <initializer_list>
#include <random>
#include <string>

namespace arbiter::kappa {

/// Rules and requests over a few names and small values, so that they often meet.
class Generator {
 public:
  explicit Generator(unsigned seed) : random_(seed) {}

  std::string number(int depth);
  std::string condition(int depth);
  /// Often starts with equalities, for the index.
  std::string guard(size_t terms, int depth);
  /// Rules of one length have the same effects, so that there is no tie.
  std::string ruleset();

  std::string event();
  std::string word() { return pick({"a", "b", "ab", "c"}); }

  size_t below(size_t limit) { return random_() % limit; }

 private:
  std::string pick(std::initializer_list<const char*> choices) {
    return choices.begin()[below(choices.size())];
  }
  std::string fill(std::string_view form, int depth);

  std::mt19937 random_;
};

}  // namespace arbiter::kappa
