#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>

#include "cli/input/request_source.h"
#include "cli/output/exit_status.h"
#include "cli/output/progress_bar.h"
#include "cli/output/replies.h"

namespace arbiter::cli {

/// For people, a longer file gets only its summary.
inline constexpr size_t kMaxListedRequests = 100;

/// Prints what became of a source's requests, and works out the exit status.
class DecisionReport {
 public:
  struct Style {
    bool json = false;
    bool lists_all = false;  ///< However long the file is.
    size_t skipped = 0;      ///< Requests at the start that get no answer.
  };

  /// `source` must outlive the report.
  DecisionReport(const input::RequestSource& source, const Style& style);

  /// An error is a refusal of that one request. Fails only when the output does.
  Status add(size_t line, const Result<Decision>& answer);
  /// Refusals in a row for one cause are shown once. This says how many more there were.
  void end_run_of_refusals();
  Result<ExitStatus> finish();

 private:
  Status add_refusal(size_t line, const Error& refusal);
  Status print_summary() const;

  const input::RequestSource& source_;
  bool json_;
  bool lists_each_;
  ProgressBar progress_;
  size_t answered_ = 0;
  size_t admitted_ = 0;
  size_t succeeded_ = 0;
  size_t repeated_ = 0;
  size_t refused_ = 0;
  std::map<std::string, size_t> by_verdict_;
  std::optional<Error> last_refusal_;
  size_t unshown_refusals_ = 0;
  size_t last_refused_line_ = 0;
  ExitStatus worst_refusal_ = ExitStatus::kDone;
};

}  // namespace arbiter::cli
