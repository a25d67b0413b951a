#include "daemon/etcd/etcd_sequencer.h"

#include <condition_variable>
#include <mutex>
#include <thread>

#include "daemon/etcd/endpoints.h"
#include "daemon/etcd/follower.h"
#include "daemon/etcd/founding.h"
#include "daemon/etcd/state_report.h"
#include "daemon/etcd/transaction.h"
#include "daemon/etcd/trimmer.h"
#include "host/random.h"

namespace arbiter::daemon::etcd {
namespace {

using Clock = std::chrono::steady_clock;
using Lock = std::unique_lock<std::mutex>;
using RecordId = codec::FixedBytes<struct RecordIdTag, 16>;
using Write = StateReport::Write;

/// One to two seconds, so that arbiters do not fall into step.
std::chrono::milliseconds trim_interval() {
  return std::chrono::milliseconds(1000 + 4 * host::random_bytes<RecordId>().bytes.front());
}

std::optional<LogState::Kind> lasting_state(const Setback& setback) {
  switch (setback.kind) {
    case Setback::Kind::kBehind:
      return LogState::Kind::kBehind;
    case Setback::Kind::kMissing:
      return LogState::Kind::kMissing;
    case Setback::Kind::kUnusable:
      return LogState::Kind::kUnusable;
    default:
      return std::nullopt;
  }
}

/// Three threads wait on etcd, so that none holds up another: one reads (and founds, which must
/// come before the next read), one appends and one trims. The reader chooses the member.
class EtcdSequencer final : public Sequencer {
 public:
  EtcdSequencer(EtcdSettings settings, const ForkId& fork_id, std::function<void()> wake)
      : settings_(std::move(settings)),
        layout_(settings_.prefix, fork_id),
        wake_(std::move(wake)),
        endpoints_(settings_),
        reader_([this] { run_reader(); }),
        appender_([this] { run_appender(); }),
        trimmer_([this] { run_trimmer(); }) {}

  ~EtcdSequencer() override {
    {
      const Lock lock(mutex_);
      stopping_ = true;
      stop_following();
      if (founding_client_) founding_client_->cancel();
    }
    orders_changed_.notify_all();
    append_changed_.notify_all();
    for (std::thread* thread : {&reader_, &appender_, &trimmer_}) thread->join();
  }

  void follow(const ledger::LogCursor& after) override {
    const Lock lock(mutex_);
    stop_following();
    inbox_ = std::make_shared<Inbox>();
    follow_after_ = after;
    report_.set_state({LogState::Kind::kConnecting, "connecting to etcd"});
    orders_changed_.notify_all();
  }

  // Only this thread changes `inbox_`, so it may read it without the lock.
  std::optional<ledger::LogRecord> next() override { return inbox_ ? inbox_->pop() : std::nullopt; }

  LogState state() const override {
    const Lock lock(mutex_);
    return report_.state();
  }

  void append(std::string bytes) override {
    {
      const Lock lock(mutex_);
      if (!link_) return;
      to_append_ = std::move(bytes);
    }
    append_changed_.notify_one();
  }

  void release(const ledger::LogCursor& through) override {
    const Lock lock(mutex_);
    releases_.add(through, Clock::now());
  }

  void found(const ledger::LogCursor& base, std::vector<ledger::LogRecord> tail) override {
    const Lock lock(mutex_);
    to_found_ = Founding{base, std::move(tail)};
    orders_changed_.notify_all();
  }

 private:
  /// A way to a log that is known to hold our records.
  struct Link {
    std::shared_ptr<Client> client;
    Marker marker;
  };

  // These two need the lock.
  void disconnect() {
    if (following_client_) following_client_->cancel();
    following_client_.reset();
    link_.reset();
  }
  void stop_following() {
    disconnect();
    if (inbox_) inbox_->close();
    to_append_.reset();
  }

  /// Runs `change` on the report, and tells of the difference. `wake_` runs without the lock.
  template <typename Change>
  void report(Lock& lock, const Change& change) {
    const LogState before = report_.state();
    change();
    if (report_.state() == before) return;
    report_.log_change();
    lock.unlock();
    wake_();
    lock.lock();
  }

  void report_write(Lock& lock, const Link& link, Write write, const Attempt<>& result) {
    // A write that we cancelled ourselves says nothing about etcd.
    if (!link_ || link_->client != link.client) return;
    if (!result && result.error().kind == Setback::Kind::kStale) return;
    report(lock, [&] { report_.set_failure(write, result ? "" : result.error().detail); });
  }

  void run_reader() {
    Lock lock(mutex_);
    while (true) {
      orders_changed_.wait(lock, [&] { return stopping_ || to_found_ || follow_after_; });
      if (stopping_) return;
      if (to_found_) {
        run_founding(lock, *std::exchange(to_found_, std::nullopt));
      } else {
        run_following(lock, *std::exchange(follow_after_, std::nullopt));
      }
    }
  }

  void run_founding(Lock& lock, const Founding& founding) {
    const std::shared_ptr<Client> client = founding_client_ = endpoints_.new_client();
    lock.unlock();
    const Attempt<> result = found_log(*client, layout_, founding);
    lock.lock();
    founding_client_.reset();
    if (stopping_) return;
    report(lock, [&] { report_.set_failure(Write::kFound, result ? "" : result.error().detail); });
  }

  void run_following(Lock& lock, const ledger::LogCursor& after) {
    const std::shared_ptr<Inbox> inbox = inbox_;
    const auto is_over = [&] { return stopping_ || inbox_ != inbox; };
    Follower follower(layout_, after, *inbox, wake_);
    while (!is_over()) {
      const std::shared_ptr<Client> client = following_client_ = endpoints_.new_client();
      lock.unlock();
      const Setback setback = follower.run(*client, [&](const Marker& marker) {
        endpoints_.forget_failures();
        Lock inner(mutex_);
        if (is_over()) return;
        link_ = Link{client, marker};
        append_changed_.notify_one();
        report(inner, [&] { report_.set_state({LogState::Kind::kFollowing, endpoints_.name()}); });
      });
      lock.lock();
      if (is_over()) return;
      disconnect();

      if (const auto kind = lasting_state(setback)) {
        const LogState state{*kind, fmt::format("{}: {}", endpoints_.name(), setback.detail)};
        report(lock, [&] { report_.set_state(state); });
        return;
      }
      lock.unlock();
      const std::chrono::milliseconds backoff = endpoints_.fail_over(setback.detail);
      lock.lock();
      if (is_over()) return;
      report(lock, [&] {
        report_.set_state({LogState::Kind::kConnecting, endpoints_.failures()});
      });
      orders_changed_.wait_for(lock, backoff, is_over);
    }
  }

  Attempt<> write_record(const Link& link, std::string bytes) const {
    pb::TxnRequest txn = txn_within(layout_, link.marker);
    add_put(txn, layout_.counter, "");
    add_put(txn, layout_.records + host::random_bytes<RecordId>().hex(), std::move(bytes));
    ARBITER_ASSIGN(const pb::TxnResponse response, link.client->txn(txn));
    if (!response.succeeded()) return Setback{Setback::Kind::kStale, "the log was replaced"};
    return {};
  }

  void run_appender() {
    Lock lock(mutex_);
    while (true) {
      append_changed_.wait(lock, [&] { return stopping_ || (to_append_ && link_); });
      if (stopping_) return;
      const Link link = *link_;
      std::string bytes = *std::exchange(to_append_, std::nullopt);
      lock.unlock();
      const Attempt<> result = write_record(link, std::move(bytes));
      lock.lock();
      report_write(lock, link, Write::kAppend, result);
    }
  }

  void run_trimmer() {
    Trimmer trimmer(layout_, settings_.compact);
    Lock lock(mutex_);
    while (!orders_changed_.wait_for(lock, trim_interval(), [&] { return stopping_; })) {
      if (!link_) continue;
      const Link link = *link_;
      const ledger::LogCursor through = releases_.ripe(Clock::now());
      lock.unlock();
      const Attempt<> result = trimmer.take_turn(*link.client, link.marker, through);
      lock.lock();
      report_write(lock, link, Write::kTrim, result);
    }
  }

  const EtcdSettings settings_;
  const Layout layout_;
  const std::function<void()> wake_;
  Endpoints endpoints_;  ///< The reader's own.

  mutable std::mutex mutex_;
  std::condition_variable orders_changed_;
  std::condition_variable append_changed_;
  bool stopping_ = false;
  std::optional<Founding> to_found_;
  std::optional<ledger::LogCursor> follow_after_;
  std::optional<std::string> to_append_;
  Releases releases_;
  std::shared_ptr<Inbox> inbox_;
  std::shared_ptr<Client> founding_client_;
  std::shared_ptr<Client> following_client_;
  std::optional<Link> link_;  ///< While kFollowing.
  StateReport report_;

  std::thread reader_;
  std::thread appender_;
  std::thread trimmer_;
};

}  // namespace
}  // namespace arbiter::daemon::etcd

namespace arbiter::daemon {

std::unique_ptr<Sequencer> make_etcd_sequencer(EtcdSettings settings, const ForkId& fork_id,
                                               std::function<void()> wake) {
  return std::make_unique<etcd::EtcdSequencer>(std::move(settings), fork_id, std::move(wake));
}

}  // namespace arbiter::daemon
