#include "daemon/etcd/founding.h"

#include "daemon/etcd/transaction.h"

namespace arbiter::daemon::etcd {
namespace {

/// Of the records in one request, unless it has only one. etcd takes 1.5 MiB.
constexpr size_t kMaxRequestBytes = size_t{1} << 20;

/// The id follows from the content, so that retries and rivals with one tail share a folder.
Marker marker_for(const Layout& layout, const Founding& founding) {
  Marker marker{.fork_id = layout.fork_id, .offset = founding.base.position};
  for (const ledger::LogRecord& record : founding.tail) {
    ARBITER_INVARIANT(record.position > marker.offset);
    marker.offset = record.position;
    marker.tail_id = crypto::sha256(
        {marker.tail_id.view(), codec::to_big_endian(record.position), record.bytes});
  }
  return marker;
}

pb::TxnRequest txn_without_log(const Layout& layout) {
  pb::TxnRequest txn;
  add_compare(txn, layout.marker, pb::Compare::CREATE).set_create_revision(0);
  return txn;
}

}  // namespace

Attempt<> found_log(Client& client, const Layout& layout, const Founding& founding) {
  const Marker marker = marker_for(layout, founding);
  pb::TxnRequest last = txn_without_log(layout);

  for (auto record = founding.tail.begin(); record != founding.tail.end();) {
    pb::TxnRequest txn = txn_without_log(layout);
    size_t size_bytes = 0;
    do {
      size_bytes += record->bytes.size();
      add_put(txn, layout.tail_key(marker.tail_id, record->position), record->bytes);
    } while (++record != founding.tail.end() && txn.success_size() < kMaxOperations &&
             size_bytes + record->bytes.size() <= kMaxRequestBytes);
    ARBITER_ASSIGN(const pb::TxnResponse response, client.txn(txn));
    if (!response.succeeded()) return {};
  }
  if (!founding.tail.empty()) {
    // Whatever wipes the folder under us takes its first record.
    const ledger::LogRecord& first = founding.tail.front();
    add_compare(last, layout.tail_key(marker.tail_id, first.position), pb::Compare::VALUE)
        .set_value(first.bytes);
  }

  const std::string folder = layout.tail_folder(marker.tail_id);
  add_delete(last, layout.counter);
  add_delete(last, layout.records, end_of(layout.records));
  add_delete(last, layout.tails, folder);
  add_delete(last, end_of(folder), end_of(layout.tails));
  add_put(last, layout.trimmed, encode_cursor(founding.base));
  add_put(last, layout.marker, marker.encode());
  ARBITER_TRY(client.txn(last));
  return {};
}

}  // namespace arbiter::daemon::etcd
