#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "engine/ledger/batch.h"

namespace arbiter::daemon {

struct LogState {
  enum class Kind : uint8_t {
    kConnecting,  ///< Also while the log cannot be reached, or has no leader.
    kFollowing,
    kBehind,    ///< The records after the cursor are trimmed. Peers have them.
    kMissing,   ///< There is no log: it is new, or was wiped.
    kUnusable,  ///< It is another network's, or it does not hold the cursor's record.
  };

  Kind kind = Kind::kConnecting;
  std::string detail;  ///< For operators: the cause, and the endpoint.

  bool operator==(const LogState&) const = default;
};

/// Puts the batches of all arbiters in one order. It is trusted for progress, and for nothing else.
/// Every call is on the round thread, and none may wait for the network.
class Sequencer {
 public:
  virtual ~Sequencer() = default;

  /// From now on `next` gives the records after this one, and the state is kConnecting until the
  /// log is known to hold it. A lost connection mends itself; kBehind, kMissing and kUnusable
  /// last until `follow` is called again.
  virtual void follow(const ledger::LogCursor& after) = 0;
  /// Every record, once and in order, junk included. Nothing when none is ready.
  virtual std::optional<ledger::LogRecord> next() = 0;
  virtual LogState state() const = 0;

  /// One attempt, while kFollowing. The record may be lost or land twice, and a later call may
  /// replace it while it waits. The caller sends it again until it comes back from `next`.
  virtual void append(std::string bytes) = 0;
  /// A quorum holds all up to this record, so the log need not.
  virtual void release(const ledger::LogCursor& through) = 0;
  /// One attempt to make a log where there is none, which is trimmed through `base` and then holds
  /// `tail` at its positions. It never touches a log that exists. The caller then calls `follow`.
  virtual void found(const ledger::LogCursor& base, std::vector<ledger::LogRecord> tail) = 0;
};

/// For a network of one, whose order is the order in which it proposes.
class EmbeddedSequencer final : public Sequencer {
 public:
  void follow(const ledger::LogCursor& after) override {
    records_.clear();
    position_ = after.position;
  }
  std::optional<ledger::LogRecord> next() override {
    if (records_.empty()) return std::nullopt;
    ledger::LogRecord record = std::move(records_.front());
    records_.pop_front();
    return record;
  }
  LogState state() const override { return {LogState::Kind::kFollowing, "embedded"}; }
  void append(std::string bytes) override { records_.push_back({++position_, std::move(bytes)}); }
  void release(const ledger::LogCursor&) override {}
  void found(const ledger::LogCursor&, std::vector<ledger::LogRecord>) override {}

 private:
  uint64_t position_ = 0;
  std::deque<ledger::LogRecord> records_;
};

}  // namespace arbiter::daemon
