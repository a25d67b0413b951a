#include "daemon/etcd/trimmer.h"

#include "daemon/etcd/transaction.h"

namespace arbiter::daemon::etcd {
namespace {

constexpr std::chrono::seconds kGrace(2);
/// Releases this close together wait as one.
constexpr std::chrono::milliseconds kReleaseGrain(100);
/// An arbiter that trims too little cannot keep the others from it for longer.
constexpr int kMaxTurnsYielded = 3;

}  // namespace

void Releases::add(const ledger::LogCursor& through, Time now) {
  const ledger::LogCursor furthest = ripe(now);
  if (through.position <= (waiting_.empty() ? furthest : waiting_.back().through).position) return;
  if (waiting_.empty() || now - waiting_.back().time >= kReleaseGrain) waiting_.push_back({now});
  waiting_.back().through = through;
}

ledger::LogCursor Releases::ripe(Time now) {
  for (; !waiting_.empty() && now - waiting_.front().time >= kGrace; waiting_.pop_front()) {
    ripe_ = waiting_.front().through;
  }
  return ripe_;
}

Attempt<> Trimmer::take_turn(Client& client, const Marker& marker,
                             const ledger::LogCursor& through) {
  if (std::exchange(marker_, marker) != marker) trimmed_position_.reset();
  if (through.position <= trimmed_position_.value_or(0)) return {};

  ARBITER_ASSIGN(const Head head, read_head(client, layout_));
  const bool others_trim = trimmed_position_ && trimmed_position_ != head.trimmed.position;
  trimmed_position_ = head.trimmed.position;
  if (through.position <= head.trimmed.position) return {};
  if (others_trim && turns_yielded_++ < kMaxTurnsYielded) return {};
  turns_yielded_ = 0;

  ARBITER_ASSIGN(const Survey survey, survey_log(client, layout_));
  if (survey.head.marker != marker || through.position <= survey.head.trimmed.position) return {};
  // `trimmed` vouches for its record to all who follow, so it must be this log's.
  ARBITER_TRY(check_cursor(client, survey, through));
  return trim(client, survey, through);
}

Attempt<> Trimmer::trim(Client& client, const Survey& survey, const ledger::LogCursor& through) {
  const Head& head = survey.head;
  // The first transaction moves `trimmed` all the way. If the rest never come, their keys are
  // read by nobody, and go with the next trim.
  pb::TxnRequest txn = txn_within(layout_, head.marker);
  add_compare(txn, layout_.trimmed, pb::Compare::MOD).set_mod_revision(head.trimmed_revision);
  add_put(txn, layout_.trimmed, encode_cursor(through));

  const size_t count = survey.entries.size() - survey.after(through.position).size();
  for (size_t i = 0; i < count; ++i) {
    add_delete(txn, survey.entries[i].key);
    if (txn.success_size() < kMaxOperations && i + 1 < count) continue;
    ARBITER_ASSIGN(const pb::TxnResponse response, client.txn(txn));
    if (!response.succeeded()) return {};
    trimmed_position_ = through.position;
    txn = txn_within(layout_, head.marker);
  }
  // Compacting to the present would cancel every watch that is a moment behind.
  if (compact_) return client.compact(head.trimmed_revision);
  return {};
}

}  // namespace arbiter::daemon::etcd
