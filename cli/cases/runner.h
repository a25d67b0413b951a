#pragma once

#include "cli/cases/case.h"
#include "cli/output/replies.h"
#include "engine/authoring/coverage.h"

namespace arbiter::cli::cases {

struct Failure {
  size_t line = 0;
  std::string step;
  std::string found;                 ///< What was so instead.
  std::string request;               ///< The last one before it, as a step; or empty.
  std::optional<Decision> decision;  ///< Of that request, with its explanation.
};

struct CaseResult {
  std::string file;
  std::string name;
  size_t line = 0;
  std::optional<Failure> failure;  ///< The first, which ends the case.
};

/// Runs each case on a ledger of its own, in memory.
class Runner {
 public:
  /// `rules` must outlive the runner.
  explicit Runner(const kappa::Ruleset& rules) : rules_(rules), coverage_(rules) {}

  /// An error is a fault of the file, such as a time that goes back.
  Result<CaseResult> run(const CaseFile& file, const Case& one);

  const authoring::Coverage& coverage() const { return coverage_; }

 private:
  const kappa::Ruleset& rules_;
  authoring::Coverage coverage_;
  /// The last that was founded, since most cases share a genesis.
  std::optional<ledger::Network> network_;
  codec::Map genesis_;
};

}  // namespace arbiter::cli::cases
