#include "engine/authoring/syntax_tree.h"

#include <algorithm>

#include "engine/diagnostics/invariant.h"
#include "engine/kappa/meaning.h"
#include "engine/kappa/parser.h"
#include "engine/kappa/resolver.h"

namespace arbiter::authoring {

kappa::Module syntax_tree_of(const kappa::Ruleset& rules) {
  kappa::Report report;
  kappa::Module module = kappa::parse_module(rules.source(), report);
  kappa::resolve(module, report);
  ARBITER_INVARIANT(report.error_count() == 0);
  kappa::number_meanings(module);
  return module;
}

Lines::Lines(std::string_view source) {
  for (size_t end = 0; (end = source.find('\n', end)) != std::string_view::npos; ++end) {
    ends_.push_back(end);
  }
}

uint32_t Lines::of(diagnostics::Span span) const {
  const auto end = std::lower_bound(ends_.begin(), ends_.end(), span.begin);
  return static_cast<uint32_t>(end - ends_.begin() + 1);
}

}  // namespace arbiter::authoring
