#include "cli/client/file_progress.h"

#include <algorithm>

namespace arbiter::cli {

void FileProgress::add(const StreamedAnswer& answer, bool is_printed) {
  if (!answer.decision && answer.decision.error().code == ErrorCode::kTimedOut) {
    ++timed_out_;
    return;
  }
  has_gaps_ = has_timed_out();
  ++answered_;
  if (!is_printed) ++unprinted_;
  if (!answer.decision) {
    ++refused_;
  } else if (const auto& placement = answer.decision->placement) {
    if (!has_gaps_) next_index_ = std::max(next_index_, placement->index + 1);
    if (is_printed) return;
    first_unprinted_index_ =
        std::min(first_unprinted_index_.value_or(UINT64_MAX), placement->index);
  }
}

Error FileProgress::explain(Error failure, size_t sent) const {
  std::string& text = failure.message;
  text += fmt::format("\n{} of {} requests were answered", answered_, source_.size());
  if (refused_ > 0) text += fmt::format(", {} of them with no decision", refused_);
  text += ". ";
  if (has_timed_out())
    text += fmt::format("{} timed out, and may still be certified. ", timed_out_);
  text += way_to_resume(skip_ + sent - answered_);
  if (first_unprinted_index_) {
    text += fmt::format(
        "\nThe last {} answers may be missing from the output; `arbiter ledger --from {}` has the "
        "decisions.",
        unprinted_, *first_unprinted_index_);
  }
  return failure;
}

std::string FileProgress::way_to_resume(size_t in_doubt) const {
  if (is_complete()) return "None is left to send.";
  if (answered_ + in_doubt == 0) return "None was recorded.";
  if (source_.all_have_ids()) {
    return "Each has an id, so run the same command again: none will be decided twice.";
  }
  if (in_doubt == 0) {
    return fmt::format("To send the rest, run the same command with --skip {}.", answered_);
  }
  const std::string_view when =
      has_timed_out()
          ? "Wait until `arbiter status` shows nothing queued and its latest round certified. "
          : "";
  if (has_gaps_) {
    return fmt::format(
        "Without ids they would be decided again.\n{}Of the first {} requests, send again only "
        "those "
        "that got no answer and are not in `arbiter ledger --from {}`. Any after them were not "
        "sent. "
        "With --id-prefix from the start, a file is safe to send again.",
        when, answered_ + in_doubt, next_index_);
  }
  return fmt::format(
      "Of the rest, up to {0} may have been recorded, and without ids they would be decided "
      "again.\n{3}Count this file's requests in `arbiter ledger --from {1}`, leaving out other "
      "clients', and send the file with --skip {2} plus that count, which is at most {0}. With "
      "--id-prefix from the start, a file is safe to send again.",
      in_doubt, next_index_, answered_, when);
}

}  // namespace arbiter::cli
