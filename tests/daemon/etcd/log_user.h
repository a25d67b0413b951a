#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include <gmock/gmock.h>

#include "daemon/etcd/etcd_sequencer.h"
#include "daemon/etcd/transaction.h"
#include "tests/daemon/etcd/etcd_process.h"

namespace arbiter::ledger {

inline void PrintTo(const LogRecord& record, std::ostream* out) {
  *out << record.position << ":" << record.bytes.substr(0, 20);
}

}  // namespace arbiter::ledger

namespace arbiter::daemon::etcd {

using Kind = LogState::Kind;
using Records = std::vector<ledger::LogRecord>;
using Strings = std::vector<std::string>;

inline const ForkId kFork{{1}};
inline const Layout kLayout("/arbiterd/", kFork);

/// Uses a sequencer as an arbiter does. It looks only when woken, so a lost wake fails the test.
/// What it waits for in vain throws.
class LogUser {
 public:
  explicit LogUser(EtcdSettings settings, const ForkId& fork_id = kFork);

  Sequencer* operator->() { return sequencer_.get(); }

  /// Follows, and gives the first state that is not kConnecting.
  Kind follow(const ledger::LogCursor& after = {});
  /// Founds an empty log if there is none, and follows it from the start.
  void join();
  /// Appends until the record comes back.
  ledger::LogCursor write(const std::string& bytes);

  void await_state(Kind kind, std::string_view detail = "");
  /// Until `records` has that many.
  void await_records(size_t count);

  Strings contents() const;

  Records records;

 private:
  bool wait(const std::function<bool()>& is_done, std::chrono::milliseconds timeout);
  void await(const std::function<bool()>& is_done);
  void drain();

  std::mutex mutex_;
  std::condition_variable woken_;
  bool has_news_ = false;
  std::unique_ptr<Sequencer> sequencer_;
};

/// Somebody else with access to etcd.
class Outsider {
 public:
  explicit Outsider(EtcdSettings settings)
      : settings_(std::move(settings)), client(dial(settings_, settings_.endpoints.front())) {}

  pb::TxnResponse txn(const pb::TxnRequest& request);
  void put(const std::string& key, const std::string& value);
  void remove(const std::string& key);
  int count_keys(const std::string& folder);
  int64_t revision();
  bool has_history_at(int64_t revision);
  void compact_all();

 private:
  EtcdSettings settings_;

 public:
  Client client;
};

/// For what no wake tells of.
bool eventually(const std::function<bool()>& is_true);

/// A test with an etcd of one member.
class WithEtcd : public ::testing::Test {
 protected:
  void SetUp() override { server.start(); }

  testing::EtcdProcess server;
  EtcdSettings settings{.endpoints = {server.address}};
  Outsider outsider{settings};
};

}  // namespace arbiter::daemon::etcd
