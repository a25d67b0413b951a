#include "cli/output/decision_report.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"

namespace arbiter::cli {

DecisionReport::DecisionReport(const input::RequestSource& source, const Style& style)
    : source_(source),
      json_(style.json),
      lists_each_(style.json || style.lists_all ||
                  source.size() - style.skipped <= kMaxListedRequests),
      progress_(source.size() - style.skipped, lists_each_) {
  for (const std::string& note : source.notes()) print_note(note);
}

Status DecisionReport::add(size_t line, const Result<Decision>& answer) {
  progress_.show(++answered_);
  if (!answer) return add_refusal(line, answer.error());
  end_run_of_refusals();
  if (answer->outcome.admitted) ++admitted_;
  if (answer->outcome.has_succeeded()) ++succeeded_;
  if (answer->placement && answer->placement->repeated) ++repeated_;
  if (json_) return print_json(json_line(*answer));
  ++by_verdict_[verdict_of(answer->outcome)];
  if (!source_.is_file()) return print_line(readable(*answer, true));
  if (!lists_each_) return {};
  return print_line(fmt::format("line {}: {}", line, readable(*answer, false)));
}

void DecisionReport::end_run_of_refusals() {
  last_refusal_.reset();
  if (unshown_refusals_ == 0) return;
  progress_.erase();
  print_note(fmt::format("the same goes for {}, up to line {}",
                         counted(std::exchange(unshown_refusals_, 0), "more request"),
                         last_refused_line_));
}

Result<ExitStatus> DecisionReport::finish() {
  end_run_of_refusals();
  progress_.erase();
  if (source_.is_file() && !json_) ARBITER_TRY(print_summary());
  if (refused_ > 0) return worst_refusal_;
  return source_.is_file() || succeeded_ > 0 ? ExitStatus::kDone : ExitStatus::kAnswerIsNo;
}

Status DecisionReport::add_refusal(size_t line, const Error& refusal) {
  ++refused_;
  worst_refusal_ = std::max(worst_refusal_, exit_status_of(refusal));
  // Timeouts have one cause, though each names an entry of its own.
  if (last_refusal_ && last_refusal_->code == refusal.code &&
      (refusal.code == ErrorCode::kTimedOut || last_refusal_->message == refusal.message)) {
    ++unshown_refusals_;
  } else {
    end_run_of_refusals();
    progress_.erase();
    ARBITER_TRY(flush_output());
    print_error(source_.locate(refusal, line));
    last_refusal_ = refusal;
  }
  last_refused_line_ = line;
  // The line keeps the output in step with the requests.
  if (json_) return print_json({{"error", refusal.message}, {"line", line}});
  return {};
}

Status DecisionReport::print_summary() const {
  std::string text = fmt::format("{}{}: {} admitted", lists_each_ ? "\n" : "",
                                 counted(answered_, "request"), admitted_);
  if (admitted_ > succeeded_)
    text += fmt::format(" ({} failed in a contract)", admitted_ - succeeded_);
  text += fmt::format(", {} denied", answered_ - admitted_ - refused_);
  if (refused_ > 0) text += fmt::format(", {} with no decision", refused_);
  if (repeated_ > 0) text += fmt::format(" ({} decided before, by id)", repeated_);

  std::vector<std::pair<std::string, size_t>> rows(by_verdict_.begin(), by_verdict_.end());
  std::stable_sort(rows.begin(), rows.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  const size_t width = std::to_string(answered_).size() + 2;
  for (const auto& [verdict, count] : rows)
    text += fmt::format("\n{:>{}}  {}", count, width, verdict);
  if (!lists_each_) text += "\nWith --json, each request gets a line.";
  return print_line(text);
}

}  // namespace arbiter::cli
