#include "daemon/etcd/follower.h"

#include "daemon/etcd/change_filter.h"

namespace arbiter::daemon::etcd {
namespace {

using Clock = std::chrono::steady_clock;

/// After this long with no record, we ask whether the member lives and the watch lost nothing.
constexpr std::chrono::seconds kQuietInterval(1);

}  // namespace

Setback Follower::run(Client& client, const std::function<void(const Marker&)>& on_checked) {
  while (true) {
    const Attempt<> ended = survey_and_watch(client, on_checked);
    if (ended) continue;
    const Setback::Kind kind = ended.error().kind;
    if (kind != Setback::Kind::kStale && kind != Setback::Kind::kCompacted) return ended.error();
  }
}

Attempt<> Follower::survey_and_watch(Client& client,
                                     const std::function<void(const Marker&)>& on_checked) {
  const ledger::LogCursor cursor = last_ ? ledger::LogCursor::of(*last_) : start_;
  ARBITER_ASSIGN(const Survey survey, survey_log(client, layout_));
  ARBITER_TRY(check_cursor(client, survey, cursor));
  on_checked(survey.head.marker);
  for (std::span<const Entry> rest = survey.after(cursor.position); !rest.empty();) {
    ARBITER_TRY(await_room());
    ARBITER_ASSIGN(auto page, read_page(client, rest));
    rest = rest.subspan(page.size());
    deliver(std::move(page));
  }
  ARBITER_TRY(await_room());
  ARBITER_TRY(watch(client, survey.head));
  return await_room();
}

Attempt<> Follower::watch(Client& client, const Head& head) {
  pb::WatchCreateRequest request;
  request.set_key(layout_.counter);
  request.set_range_end(end_of(layout_.records));
  request.set_start_revision(head.revision + 1);
  request.set_fragment(true);
  WatchStream stream(client, std::move(request));
  ChangeFilter filter(layout_, head);

  // A watch that is not read piles up in etcd, so a full inbox ends it.
  for (auto check_at = Clock::now() + kQuietInterval; !inbox_.is_full();) {
    const auto wait = std::chrono::ceil<std::chrono::milliseconds>(check_at - Clock::now());
    if (wait.count() <= 0) {
      ARBITER_ASSIGN(const Head present, read_head(client, layout_));
      if (!filter.is_level_with(present)) return {};
      check_at = Clock::now() + kQuietInterval;
      continue;
    }
    ARBITER_ASSIGN(auto response, stream.read(wait));
    if (!response) continue;
    std::vector<ledger::LogRecord> records;
    const bool regular = filter.take(std::move(*response), records);
    if (!records.empty()) {
      deliver(std::move(records));
      check_at = Clock::now() + kQuietInterval;
    }
    if (!regular) return {};
  }
  return {};
}

Attempt<> Follower::await_room() {
  if (!inbox_.await_room()) return Setback{Setback::Kind::kFailed, "nobody reads the log"};
  return {};
}

void Follower::deliver(std::vector<ledger::LogRecord> records) {
  last_ = records.back();
  for (ledger::LogRecord& record : records) inbox_.push(std::move(record));
  on_records_();
}

}  // namespace arbiter::daemon::etcd
