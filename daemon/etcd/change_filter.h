#pragma once

#include <optional>
#include <string>
#include <vector>

#include "daemon/etcd/survey.h"

namespace arbiter::daemon::etcd {

/// Finds the records in a watch's events, which may repeat, go back or be lost. It takes only the
/// plain case: a revision that creates one record and moves the counter by one. Anything else that
/// bears on the records is left to a survey, so the two ways of reading cannot disagree.
class ChangeFilter {
 public:
  /// For the events after `head`. `layout` must outlive it.
  ChangeFilter(const Layout& layout, const Head& head)
      : layout_(layout), marker_(head.marker), revision_(head.revision), count_(head.count) {}

  /// Adds to `records`. False when the log needs a survey, after the records that were added.
  bool take(pb::WatchResponse response, std::vector<ledger::LogRecord>& records);

  /// Whether the events have told of every append up to `head`.
  bool is_level_with(const Head& head) const {
    return head.marker == marker_ && head.count == count_;
  }

 private:
  /// What one revision did.
  struct Change {
    int64_t revision = 0;
    std::optional<int64_t> count;
    std::optional<std::string> record;
    bool irregular = false;
  };

  void note(pb::Event& event);
  bool settle(std::vector<ledger::LogRecord>& records);

  const Layout& layout_;
  Marker marker_;
  int64_t revision_;  ///< Of the last record, or of the survey.
  int64_t count_;
  Change change_;
};

}  // namespace arbiter::daemon::etcd
