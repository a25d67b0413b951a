#include "daemon/etcd/survey.h"

#include <algorithm>
#include <tuple>

#include "daemon/etcd/transaction.h"

namespace arbiter::daemon::etcd {
namespace {

/// etcd loads the values of a page even when it sends only keys.
constexpr int kKeysPerPage = 128;
constexpr size_t kValuesPerPage = 8;

pb::KeyValue* found_key(pb::TxnResponse& response, int operation) {
  pb::RangeResponse& range = *response.mutable_responses(operation)->mutable_range();
  return range.kvs().empty() ? nullptr : range.mutable_kvs(0);
}

/// Pages are read at the present revision, which no compaction can take away.
template <typename Visit>
Attempt<> list_folder(Client& client, const std::string& folder, const Visit& visit) {
  pb::TxnRequest txn;
  pb::RangeRequest& range = add_get(txn, folder);
  range.set_range_end(end_of(folder));
  range.set_keys_only(true);
  range.set_limit(kKeysPerPage);
  while (true) {
    ARBITER_ASSIGN(const pb::TxnResponse response, client.txn(txn));
    const pb::RangeResponse& page = response.responses(0).range();
    for (const pb::KeyValue& key : page.kvs()) visit(key);
    if (!page.more() || page.kvs().empty()) return {};
    range.set_key(page.kvs().rbegin()->key() + '\0');
  }
}

/// Of the keys that one revision created, only the first is a record.
void put_in_order(std::vector<Entry>& entries) {
  const auto before = [](const Entry& left, const Entry& right) {
    return std::tie(left.position, left.key) < std::tie(right.position, right.key);
  };
  std::sort(entries.begin(), entries.end(), before);
  uint64_t last = 0;
  for (Entry& entry : entries) {
    if (entry.position == std::exchange(last, entry.position)) entry.position = 0;
  }
  std::sort(entries.begin(), entries.end(), before);
}

Attempt<std::string> read_overwritten(Client& client, const Entry& entry) {
  pb::TxnRequest txn;
  add_get(txn, entry.key).set_revision(entry.revision);
  Attempt<pb::TxnResponse> response = client.txn(txn);
  if (!response && response.error().kind != Setback::Kind::kCompacted) return response.error();
  pb::KeyValue* key = response ? found_key(*response, 0) : nullptr;
  if (key != nullptr) return std::move(*key->mutable_value());
  return Setback{Setback::Kind::kBehind,
                 fmt::format("record {} was overwritten, and then compacted", entry.position)};
}

}  // namespace

std::span<const Entry> Survey::after(uint64_t position) const {
  return {std::partition_point(entries.begin(), entries.end(),
                               [&](const Entry& entry) { return entry.position <= position; }),
          entries.end()};
}

Attempt<Head> read_head(Client& client, const Layout& layout) {
  pb::TxnRequest txn;
  add_get(txn, layout.marker);
  add_get(txn, layout.counter);
  add_get(txn, layout.trimmed);
  ARBITER_ASSIGN(pb::TxnResponse response, client.txn(txn, kProbeTimeout));
  const pb::KeyValue* marker = found_key(response, 0);
  const pb::KeyValue* counter = found_key(response, 1);
  const pb::KeyValue* trimmed = found_key(response, 2);

  if (marker == nullptr) {
    return Setback{Setback::Kind::kMissing, fmt::format("there is no key {}", layout.marker)};
  }
  Head head{.revision = response.header().revision(), .count = counter ? counter->version() : 0};
  ARBITER_ASSIGN(head.marker,
                 Marker::decode(marker->value(), marker->create_revision(), layout.fork_id));
  const auto cursor = trimmed ? decode_cursor(trimmed->value()) : std::nullopt;
  const uint64_t end = std::max(head.marker.offset, head.marker.position_at(head.revision));
  if (!cursor || cursor->position > end) {
    return Setback{Setback::Kind::kUnusable,
                   fmt::format("the key {} is absent or malformed", layout.trimmed)};
  }
  head.trimmed = *cursor;
  head.trimmed_revision = trimmed->mod_revision();
  return head;
}

Attempt<Survey> survey_log(Client& client, const Layout& layout) {
  Survey survey;
  ARBITER_ASSIGN(survey.head, read_head(client, layout));
  const Marker& marker = survey.head.marker;
  ARBITER_TRY(list_folder(client, layout.tail_folder(marker.tail_id), [&](const pb::KeyValue& key) {
    const uint64_t position = layout.tail_position(marker.tail_id, key.key());
    const bool founded = key.create_revision() <= marker.revision && position <= marker.offset;
    survey.entries.push_back({founded ? position : 0, key.key(), marker.revision});
  }));
  ARBITER_TRY(list_folder(client, layout.records, [&](const pb::KeyValue& key) {
    const int64_t created = key.create_revision();
    if (created > survey.head.revision) return;
    survey.entries.push_back({marker.position_at(created), key.key(), created});
  }));
  put_in_order(survey.entries);

  // A key that went while we listed is covered by `trimmed` as it is now.
  ARBITER_ASSIGN(const Head later, read_head(client, layout));
  if (later.marker != marker) return Setback{Setback::Kind::kStale, "the log was replaced"};
  survey.head.trimmed = later.trimmed;
  survey.head.trimmed_revision = later.trimmed_revision;
  return survey;
}

Attempt<> check_cursor(Client& client, const Survey& survey, const ledger::LogCursor& cursor) {
  const ledger::LogCursor& trimmed = survey.head.trimmed;
  if (cursor.position < trimmed.position) {
    return Setback{Setback::Kind::kBehind,
                   fmt::format("the records after {} are trimmed", cursor.position)};
  }
  if (cursor == trimmed) return {};
  if (cursor.position > trimmed.position) {
    const std::span<const Entry> rest = survey.after(cursor.position - 1);
    if (!rest.empty() && rest.front().position == cursor.position) {
      ARBITER_ASSIGN(const auto page, read_page(client, rest.first(1)));
      if (ledger::LogCursor::of(page.front()) == cursor) return {};
    }
  }
  return Setback{Setback::Kind::kUnusable,
                 fmt::format("the log does not hold our record {}: it was restored or replaced",
                             cursor.position)};
}

Attempt<std::vector<ledger::LogRecord>> read_page(Client& client, std::span<const Entry> entries) {
  entries = entries.first(std::min(entries.size(), kValuesPerPage));
  pb::TxnRequest txn;
  for (const Entry& entry : entries) add_get(txn, entry.key);
  ARBITER_ASSIGN(pb::TxnResponse response, client.txn(txn));

  std::vector<ledger::LogRecord> records;
  for (const Entry& entry : entries) {
    pb::KeyValue* key = found_key(response, static_cast<int>(records.size()));
    if (key == nullptr || key->create_revision() > entry.revision) {
      return Setback{Setback::Kind::kStale, "a record went while it was read"};
    }
    if (key->mod_revision() > entry.revision) {
      Attempt<std::string> original = read_overwritten(client, entry);
      if (!original && records.empty()) return original.error();
      if (!original) break;
      key->set_value(*std::move(original));
    }
    records.push_back({entry.position, std::move(*key->mutable_value())});
  }
  return records;
}

}  // namespace arbiter::daemon::etcd
