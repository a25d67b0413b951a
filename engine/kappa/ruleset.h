#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/diagnostics/diagnostic.h"
#include "engine/kappa/decision.h"
#include "engine/kappa/inputs.h"
#include "engine/kappa/limits.h"
#include "engine/state/overlay.h"

namespace arbiter::kappa {

/// Checked and compiled rules. Immutable, so threads may share it.
class Ruleset {
 public:
  struct Loaded {
    std::shared_ptr<const Ruleset> ruleset;            ///< Null when there are errors.
    std::vector<diagnostics::Diagnostic> diagnostics;  ///< Errors and warnings, in source order.
  };

  /// `source` is UTF-8, as `codec::decode_text_file` gives it. `engine_version` is at most
  /// kNewestEngineVersion.
  static Loaded load(std::string_view source, int engine_version = kEngineVersion);

  ~Ruleset();

  const RuleVersion& version() const;
  const std::string& source() const;
  size_t rule_count() const;
  /// The path below `event` of each field that a rule names.
  std::vector<std::vector<std::string>> fields_read() const;

  /// Decides, and when it admits applies the effects to `state`: all of them or none.
  Decision decide(const Inputs& inputs, const Context& context, state::Overlay& state) const;

  /// The same, with a trace of each rule tried.
  Decision explain(const Inputs& inputs, const Context& context, state::Overlay& state,
                   Explanation& explanation) const;

 private:
  struct Compiled;
  explicit Ruleset(std::unique_ptr<const Compiled> compiled);

  std::unique_ptr<const Compiled> compiled_;
};

}  // namespace arbiter::kappa
