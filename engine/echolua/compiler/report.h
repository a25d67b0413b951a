#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::echolua::compiler {

using diagnostics::Severity;
using diagnostics::Span;

/// Collects the diagnostics of all stages, up to kMaxFindings of each severity.
class Report {
 public:
  void add(Severity severity, Span span, std::string message, std::string help);
  void error(Span span, std::string message, std::string help = {});

  bool has_errors() const { return tallies_[static_cast<size_t>(Severity::kError)].count > 0; }

  /// In source order.
  std::vector<diagnostics::Diagnostic> finish() &&;

 private:
  struct Tally {
    size_t count = 0;
    Span first_omitted;
  };

  std::vector<diagnostics::Diagnostic> diagnostics_;
  std::array<Tally, 2> tallies_;
};

/// Any bytes in single quotes, as Lua's messages have them: printable, and cut in the middle if
/// they are long.
std::string quoted(std::string_view text);

}  // namespace arbiter::echolua::compiler
