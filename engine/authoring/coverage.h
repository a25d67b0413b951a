#pragma once

#include <map>
#include <string>
#include <vector>

#include "engine/kappa/ruleset.h"

namespace arbiter::authoring {

/// Which rules have matched, and which terms have been true and false.
class Coverage {
 public:
  struct Term {
    std::string text;
    uint32_t line = 0;
    bool is_constant = false;  ///< Then it can go only one way, and is not counted.
    size_t held = 0;
    size_t failed = 0;
  };
  struct Rule {
    std::string name;
    uint32_t line = 0;
    size_t matched = 0;
    std::vector<Term> terms;
  };
  struct Share {
    size_t covered = 0;
    size_t total = 0;

    /// Rounded down, so that 100 means all.
    size_t percent() const { return total == 0 ? 100 : 100 * covered / total; }
  };

  explicit Coverage(const kappa::Ruleset& rules);

  /// It must be by the same rules.
  void add(const kappa::Explanation& explanation);

  /// As declared.
  const std::vector<Rule>& rules() const { return rules_; }
  Share of_rules() const;
  /// Each term counts twice: once for being true, and once for being false.
  Share of_terms() const;

 private:
  std::vector<Rule> rules_;
  std::map<std::string, size_t> by_name_;
};

}  // namespace arbiter::authoring
