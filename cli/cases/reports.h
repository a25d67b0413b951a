#pragma once

#include "cli/cases/runner.h"

/// What `rules test` prints. Users' text is made printable, and no text ends in a line break.
namespace arbiter::cli::cases {

/// The step, what was found, and how the last request was decided.
std::string readable_failure(const CaseResult& result);
codec::Map json_of(const CaseResult& result);

/// Such as `coverage: rules 6 of 7 (85%), terms 25 of 28 (89%)`.
std::string coverage_summary(const authoring::Coverage& coverage);
/// A table of each rule and term, which marks the gaps.
std::string readable_coverage(const authoring::Coverage& coverage);
codec::Map json_of(const authoring::Coverage& coverage);

/// A whole document, with a suite for each file.
std::string junit_of(const std::vector<CaseResult>& results);

}  // namespace arbiter::cli::cases
