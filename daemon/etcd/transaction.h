#pragma once

#include <string>

#include "daemon/etcd/client.h"
#include "daemon/etcd/layout.h"

/// The pieces of a transaction.
namespace arbiter::daemon::etcd {

/// etcd's default for --max-txn-ops.
inline constexpr int kMaxOperations = 128;

inline pb::RangeRequest& add_get(pb::TxnRequest& txn, const std::string& key) {
  pb::RangeRequest& range = *txn.add_success()->mutable_range();
  range.set_key(key);
  return range;
}

inline void add_put(pb::TxnRequest& txn, const std::string& key, std::string value) {
  pb::PutRequest& put = *txn.add_success()->mutable_put();
  put.set_key(key);
  put.set_value(std::move(value));
}

inline void add_delete(pb::TxnRequest& txn, const std::string& key, const std::string& end = "") {
  pb::DeleteRangeRequest& range = *txn.add_success()->mutable_delete_range();
  range.set_key(key);
  range.set_range_end(end);
}

inline pb::Compare& add_compare(pb::TxnRequest& txn, const std::string& key,
                                pb::Compare::Target target) {
  pb::Compare& compare = *txn.add_compare();
  compare.set_key(key);
  compare.set_target(target);
  return compare;
}

/// One that does nothing unless this is still the log.
inline pb::TxnRequest txn_within(const Layout& layout, const Marker& marker) {
  pb::TxnRequest txn;
  add_compare(txn, layout.marker, pb::Compare::CREATE).set_create_revision(marker.revision);
  add_compare(txn, layout.marker, pb::Compare::VALUE).set_value(marker.encode());
  return txn;
}

}  // namespace arbiter::daemon::etcd
