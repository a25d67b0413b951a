#include "daemon/etcd/change_filter.h"

namespace arbiter::daemon::etcd {

bool ChangeFilter::take(pb::WatchResponse response, std::vector<ledger::LogRecord>& records) {
  for (pb::Event& event : *response.mutable_events()) {
    const int64_t revision = event.kv().mod_revision();
    if (revision != change_.revision && !settle(records)) return false;
    if (revision <= revision_) continue;
    change_.revision = revision;
    note(event);
  }
  return response.fragment() || settle(records);
}

void ChangeFilter::note(pb::Event& event) {
  pb::KeyValue& key = *event.mutable_kv();
  const bool is_put = event.type() == pb::Event::PUT;
  if (key.key() == layout_.marker) {
    change_.irregular = true;
  } else if (key.key() == layout_.counter) {
    change_.count = is_put ? key.version() : 0;
  } else if (is_put && key.version() == 1 && key.key().starts_with(layout_.records)) {
    if (change_.record) change_.irregular = true;
    change_.record = std::move(*key.mutable_value());
  }
}

bool ChangeFilter::settle(std::vector<ledger::LogRecord>& records) {
  Change change = std::exchange(change_, {});
  if (change.irregular) return false;
  if (!change.record && !change.count) return true;
  if (!change.record || change.count != count_ + 1) return false;
  ++count_;
  revision_ = change.revision;
  records.push_back({marker_.position_at(revision_), std::move(*change.record)});
  return true;
}

}  // namespace arbiter::daemon::etcd
