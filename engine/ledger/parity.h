#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "engine/kappa/condition.h"
#include "engine/kappa/ruleset.h"
#include "engine/ledger/parity_report.h"
#include "engine/ledger/request.h"

namespace arbiter::ledger {

/// The requests on which two versions may disagree. Without a condition there are none.
using Scope = std::optional<kappa::Condition>;

/// `source` is a κ condition, or empty. An error's message is the rendered diagnostics.
Result<Scope> load_scope(std::string_view source);

/// Compares two rule versions, a case at a time, in bounded memory. Not thread-safe.
class Parity {
 public:
  /// One version's rules, and what its network tells them. A change of mode alters the latter.
  struct Side {
    const kappa::Ruleset& rules;
    const kappa::Context& context;
  };

  explicit Parity(Scope scope) : scope_(std::move(scope)) {}

  /// Puts the case to both versions on `state`, and leaves there the effects of the old one. A
  /// pinned `rule_version` is ignored, since it could only ever suit one of them. `number` names
  /// the case in the report.
  void judge(uint64_t number, const Request& request, const Side& before, const Side& after,
             state::Overlay& state);

  const ParityReport& report() const { return report_; }
  /// By the old version. With none, the cases have put little to the test.
  uint64_t admitted() const { return admitted_; }
  /// The cases that the report's groups name, in order.
  const std::vector<ParityCase>& examples() const { return examples_; }

 private:
  void note(ParityCase found, const Request& request, const kappa::Decision& before,
            const kappa::Decision& after);

  Scope scope_;
  ParityReport report_;
  uint64_t admitted_ = 0;
  std::vector<ParityCase> examples_;
};

}  // namespace arbiter::ledger
