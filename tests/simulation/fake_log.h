#pragma once

#include <array>
#include <map>

#include "daemon/replica/sequencer.h"
#include "tests/simulation/world.h"

namespace arbiter::simulation {

/// Stands for etcd. It can lie, by putting the nodes on two sides and showing each its own records.
class FakeLog {
 public:
  struct Weather {
    uint64_t loss_percent = 0;
    uint64_t double_percent = 0;
    int64_t max_delay_ms = 10;
  };

  FakeLog(World& world, size_t nodes) : world_(world), readers_(nodes) {}

  /// Lands the appends and trims that are due.
  void advance();
  void append(size_t node, const std::string& bytes);
  bool exists() const { return exists_; }
  /// Some record that was appended before, or nothing.
  std::string old_record();

  void set_weather(Weather weather) { weather_ = weather; }
  void cut_off(size_t node, int64_t until_ms) { readers_[node].cut_until_ms = until_ms; }
  void wipe();
  void start_lying();
  /// From now on all are shown the records of one side.
  void stop_lying();
  /// Whether it has ever shown different records, or forgotten some.
  bool may_have_split_votes() const { return may_have_split_votes_; }

 private:
  friend class LogConnection;

  struct Reader {
    size_t side = 0;
    int64_t cut_until_ms = 0;
  };
  struct Append {
    size_t node = 0;
    std::string bytes;
  };
  using Records = std::map<uint64_t, std::string>;

  void land(const Append& append);
  const Records& shown_to(size_t node) const { return sides_[readers_[node].side]; }
  bool holds(size_t node, const ledger::LogCursor& cursor) const;

  World& world_;
  std::vector<Reader> readers_;
  Weather weather_;
  bool exists_ = false;
  bool is_lying_ = false;
  bool may_have_split_votes_ = false;
  uint64_t generation_ = 0;  ///< When it moves, connections check their cursors again.
  uint64_t last_position_ = 0;
  ledger::LogCursor trimmed_;
  std::array<Records, 2> sides_;
  std::array<std::string, 2> withheld_;  ///< The last record that each side was not shown.
  std::multimap<int64_t, Append> appends_;
  std::multimap<int64_t, ledger::LogCursor> trims_;
};

/// One process's view of the log, with the states of the etcd sequencer.
class LogConnection final : public daemon::Sequencer {
 public:
  LogConnection(FakeLog& log, size_t node, bool may_found)
      : log_(log), world_(log.world_), node_(node), may_found_(may_found) {}

  /// Brings the state up to date. True when a record is ready.
  bool poll();

  void follow(const ledger::LogCursor& after) override;
  std::optional<ledger::LogRecord> next() override;
  daemon::LogState state() const override { return {kind_, ""}; }
  void append(std::string bytes) override;
  void release(const ledger::LogCursor& through) override;
  void found(const ledger::LogCursor& base, std::vector<ledger::LogRecord> tail) override;

 private:
  using Kind = daemon::LogState::Kind;

  bool is_cut_off() const { return world_.now_ms < log_.readers_[node_].cut_until_ms; }
  Kind check_cursor() const;

  FakeLog& log_;
  World& world_;
  size_t node_;
  bool may_found_;
  Kind kind_ = Kind::kConnecting;
  ledger::LogCursor cursor_;
  uint64_t generation_ = 0;
  uint64_t known_position_ = 0;  ///< Records up to here have reached this process.
  int64_t next_news_ms_ = 0;
};

}  // namespace arbiter::simulation
