#pragma once

#include "engine/kappa/ruleset.h"
#include "engine/kappa/syntax.h"

namespace arbiter::authoring {

/// The rules as declared, resolved and with their meanings numbered.
kappa::Module syntax_tree_of(const kappa::Ruleset& rules);

/// Finds lines in less time than `diagnostics::position_of`, where there are many to find.
class Lines {
 public:
  explicit Lines(std::string_view source);

  uint32_t of(diagnostics::Span span) const;

 private:
  std::vector<size_t> ends_;
};

}  // namespace arbiter::authoring
