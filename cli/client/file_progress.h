#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "cli/client/client.h"

namespace arbiter::cli {

/// How far a file of requests came, and how to go on from there.
class FileProgress {
 public:
  /// `ledger_size` is from before anything was sent. `source` must outlive this.
  FileProgress(const input::RequestSource& source, size_t skip, uint64_t ledger_size)
      : source_(source), skip_(skip), answered_(skip), next_index_(ledger_size) {}

  void add(const StreamedAnswer& answer, bool is_printed);
  bool is_complete() const { return answered_ == source_.size(); }
  bool has_timed_out() const { return timed_out_ > 0; }

  /// The error, followed by the way to resume. `sent` leaves out the skipped requests.
  Error explain(Error failure, size_t sent) const;

 private:
  std::string way_to_resume(size_t in_doubt) const;

  const input::RequestSource& source_;
  size_t skip_;
  size_t answered_;  ///< From the file's first request.
  size_t refused_ = 0;
  size_t timed_out_ = 0;   ///< These count as neither answered nor refused.
  bool has_gaps_ = false;  ///< An answer came after one of them.
  size_t unprinted_ = 0;
  uint64_t next_index_;  ///< No request of this run that is in doubt lies before it.
  std::optional<uint64_t> first_unprinted_index_;
};

}  // namespace arbiter::cli
