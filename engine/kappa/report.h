#pragma once

#include <string>
#include <utility>
#include <vector>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::kappa {

using diagnostics::Span;

/// Collects what the stages of a load find, up to kMaxShown errors and as many warnings.
class Report {
 public:
  static constexpr size_t kMaxShown = 100;

  void error(Span span, std::string message, std::string help, std::string axiom = "");
  void warn(Span span, std::string message, std::string help);

  size_t error_count() const { return errors_; }
  /// In source order.
  std::vector<diagnostics::Diagnostic> take();

 private:
  std::vector<diagnostics::Diagnostic> found_;
  size_t errors_ = 0;
  size_t warnings_ = 0;
};

}  // namespace arbiter::kappa
