#pragma once

#include <string>
#include <utility>
#include <vector>

#include "engine/diagnostics/diagnostic.h"
#include "engine/kotodama/syntax/codes.h"
#include "engine/kotodama/syntax/limits.h"

namespace arbiter::kotodama {

using diagnostics::Span;

/// Collects the first kMaxDiagnostics errors, and as many warnings.
class Report {
 public:
  void error(Code code, Span span, std::string message, std::string help = {});
  void warn(Code code, Span span, std::string message, std::string help = {});

  bool failed() const { return errors_ > 0; }
  std::vector<diagnostics::Diagnostic> take() { return std::move(diagnostics_); }

 private:
  std::vector<diagnostics::Diagnostic> diagnostics_;
  size_t errors_ = 0;
  size_t warnings_ = 0;
};

}  // namespace arbiter::kotodama
