#include "engine/echolua/compiler/report.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "engine/echolua/compiler/limits.h"

namespace arbiter::echolua::compiler {

void Report::add(Severity severity, Span span, std::string message, std::string help) {
  Tally& tally = tallies_[static_cast<size_t>(severity)];
  if (tally.count < kMaxFindings) {
    diagnostics_.push_back({severity, span, std::move(message), std::move(help)});
  } else if (tally.count == kMaxFindings) {
    tally.first_omitted = span;
  }
  ++tally.count;
}

void Report::error(Span span, std::string message, std::string help) {
  add(Severity::kError, span, std::move(message), std::move(help));
}

std::vector<diagnostics::Diagnostic> Report::finish() && {
  for (const Severity severity : {Severity::kError, Severity::kWarning}) {
    const Tally& tally = tallies_[static_cast<size_t>(severity)];
    if (tally.count <= kMaxFindings) continue;
    diagnostics_.push_back({severity, tally.first_omitted,
                            fmt::format("too many {} (limit is {}): {} more not shown",
                                        severity == Severity::kError ? "errors" : "warnings",
                                        kMaxFindings, tally.count - kMaxFindings)});
  }
  std::stable_sort(diagnostics_.begin(), diagnostics_.end(),
                   [](const auto& a, const auto& b) { return a.span.begin < b.span.begin; });
  return std::move(diagnostics_);
}

std::string quoted(std::string_view text) {
  constexpr size_t kEndBytes = 40;
  if (text.size() > 2 * kEndBytes) {
    return fmt::format("'{}...{}'", diagnostics::printable(text.substr(0, kEndBytes)),
                       diagnostics::printable(text.substr(text.size() - kEndBytes)));
  }
  const bool is_plain = std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
  std::string result = "'";
  if (is_plain) {
    result += text;
  } else {
    result += diagnostics::printable(text);
  }
  result += '\'';
  return result;
}

}  // namespace arbiter::echolua::compiler
