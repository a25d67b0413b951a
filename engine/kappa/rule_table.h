#pragma once

#include <map>
#include <memory_resource>
#include <string>
#include <string_view>
#include <vector>

#include "engine/kappa/compiler.h"

namespace arbiter::kappa {

/// All that a decision needs of a rule. Only a fault or a trace goes back to its trees.
struct CompiledRule {
  Program program;
  std::string_view name;
  const std::string* denial = nullptr;
  const Rule* rule = nullptr;
};

/// Compiled rules, packed so that one among thousands takes few cache lines: rules that differ
/// only in their constants share instructions, and the rest of a rule lies in one piece.
class RuleTable {
 public:
  /// `rule` must outlive the table.
  void add(const Rule& rule);

  size_t size() const { return rules_.size(); }
  const CompiledRule& operator[](size_t position) const { return *rules_[position]; }

 private:
  std::string_view keep(std::string_view text);

  std::pmr::monotonic_buffer_resource packed_;
  std::vector<const CompiledRule*> rules_;
  std::map<std::string, std::vector<Instruction>> by_shape_;
  std::vector<std::vector<const Expr*>> sources_;
};

}  // namespace arbiter::kappa
