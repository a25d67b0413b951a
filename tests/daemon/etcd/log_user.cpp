#include "tests/daemon/etcd/log_user.h"

#include <algorithm>
#include <stdexcept>
#include <thread>

namespace arbiter::daemon::etcd {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::seconds kPatience(20);
constexpr std::chrono::milliseconds kResendInterval(2000);

}  // namespace

LogUser::LogUser(EtcdSettings settings, const ForkId& fork_id)
    : sequencer_(make_etcd_sequencer(std::move(settings), fork_id, [this] {
        const std::lock_guard lock(mutex_);
        has_news_ = true;
        woken_.notify_one();
      })) {}

bool LogUser::wait(const std::function<bool()>& is_done, std::chrono::milliseconds timeout) {
  const auto deadline = Clock::now() + timeout;
  while (!is_done()) {
    std::unique_lock lock(mutex_);
    if (!woken_.wait_until(lock, deadline, [&] { return has_news_; })) return false;
    has_news_ = false;
  }
  return true;
}

void LogUser::await(const std::function<bool()>& is_done) {
  if (wait(is_done, kPatience)) return;
  throw std::runtime_error(fmt::format("waited in vain, with {} records, in the state: {}",
                                       records.size(), sequencer_->state().detail));
}

void LogUser::drain() {
  while (auto record = sequencer_->next()) records.push_back(std::move(*record));
}

Kind LogUser::follow(const ledger::LogCursor& after) {
  records.clear();
  sequencer_->follow(after);
  await([&] { return sequencer_->state().kind != Kind::kConnecting; });
  return sequencer_->state().kind;
}

void LogUser::join() {
  if (follow() == Kind::kMissing) {
    sequencer_->found({}, {});
    sequencer_->follow({});
  }
  await_state(Kind::kFollowing);
}

ledger::LogCursor LogUser::write(const std::string& bytes) {
  auto mine = records.rend();
  const auto came_back = [&] {
    drain();
    mine = std::find_if(records.rbegin(), records.rend(),
                        [&](const ledger::LogRecord& record) { return record.bytes == bytes; });
    return mine != records.rend();
  };
  for (const auto deadline = Clock::now() + kPatience; Clock::now() < deadline;) {
    await_state(Kind::kFollowing);
    sequencer_->append(bytes);
    if (wait(came_back, kResendInterval)) return ledger::LogCursor::of(*mine);
  }
  throw std::runtime_error("the record never came back: " + sequencer_->state().detail);
}

void LogUser::await_state(Kind kind, std::string_view detail) {
  await([&] {
    const LogState state = sequencer_->state();
    return state.kind == kind && state.detail.find(detail) != std::string::npos;
  });
}

void LogUser::await_records(size_t count) {
  await([&] {
    drain();
    return records.size() >= count;
  });
}

Strings LogUser::contents() const {
  Strings all;
  for (const ledger::LogRecord& record : records) all.push_back(record.bytes);
  return all;
}

pb::TxnResponse Outsider::txn(const pb::TxnRequest& request) {
  Attempt<pb::TxnResponse> response = client.txn(request);
  if (!response) throw std::runtime_error(response.error().detail);
  return *std::move(response);
}

void Outsider::put(const std::string& key, const std::string& value) {
  pb::TxnRequest request;
  add_put(request, key, value);
  txn(request);
}

void Outsider::remove(const std::string& key) {
  pb::TxnRequest request;
  add_delete(request, key);
  txn(request);
}

int Outsider::count_keys(const std::string& folder) {
  pb::TxnRequest request;
  pb::RangeRequest& range = add_get(request, folder);
  range.set_range_end(end_of(folder));
  range.set_keys_only(true);
  return txn(request).responses(0).range().kvs_size();
}

int64_t Outsider::revision() {
  pb::TxnRequest request;
  add_get(request, kLayout.marker);
  return txn(request).header().revision();
}

bool Outsider::has_history_at(int64_t revision) {
  pb::TxnRequest request;
  add_get(request, kLayout.marker).set_revision(revision);
  return static_cast<bool>(client.txn(request));
}

void Outsider::compact_all() {
  const Attempt<> compacted = client.compact(revision());
  if (!compacted) throw std::runtime_error(compacted.error().detail);
}

bool eventually(const std::function<bool()>& is_true) {
  for (const auto deadline = Clock::now() + kPatience; Clock::now() < deadline;) {
    if (is_true()) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return false;
}

}  // namespace arbiter::daemon::etcd
