#include "engine/kappa/report.h"

#include <algorithm>

#include <fmt/core.h>

namespace arbiter::kappa {

using diagnostics::Diagnostic;
using diagnostics::Severity;

void Report::error(Span span, std::string message, std::string help, std::string axiom) {
  if (++errors_ > kMaxShown) return;
  found_.push_back({Severity::kError, span, std::move(message), std::move(help), std::move(axiom)});
}

void Report::warn(Span span, std::string message, std::string help) {
  if (++warnings_ > kMaxShown) return;
  found_.push_back({Severity::kWarning, span, std::move(message), std::move(help)});
}

std::vector<Diagnostic> Report::take() {
  std::stable_sort(found_.begin(), found_.end(), [](const Diagnostic& a, const Diagnostic& b) {
    return a.span.begin < b.span.begin;
  });
  if (errors_ > kMaxShown) {
    found_.back().help += fmt::format("\n({} more errors are not shown)", errors_ - kMaxShown);
  }
  return std::move(found_);
}

}  // namespace arbiter::kappa
