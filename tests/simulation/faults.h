#pragma once

#include "tests/simulation/operators.h"

namespace arbiter::simulation {

/// Breaks things at random. Each run has only some kinds of fault, so that rare ones meet.
class Faults {
 public:
  Faults(World& world, const Scenario& scenario, Nodes& nodes, FakeNetwork& network, FakeLog& log,
         Operators& operators);

  void advance();
  /// Ends every fault that lasts. What was lost stays lost, and the clocks stay skewed.
  void stop();

 private:
  using Inject = void (Faults::*)(Node&);

  void change_weather(Node& node);
  void partition(Node& node);
  void step_clock(Node& node);
  void change_log_weather(Node& node);
  void write_junk(Node& node);
  void cut_off_log(Node& node);
  void wipe_log(Node& node);
  void make_log_lie(Node& node);
  void kill(Node& node);
  void fail_write(Node& node);
  void pause(Node& node);
  void stop_cleanly(Node& node);
  void wipe_folder(Node& node);
  void back_up_or_restore(Node& node);
  void rejoin(Node& node);

  bool can_lose_folder(const Node& node) const;
  int64_t some_time_later();

  World& world_;
  Random& random_;
  const Scenario& scenario_;
  Nodes& nodes_;
  FakeNetwork& network_;
  FakeLog& log_;
  Operators& operators_;
  std::vector<Inject> kinds_;
  int64_t mean_gap_ms_;
  int64_t partition_ends_ms_ = 0;
  int64_t lie_ends_ms_ = 0;
  std::map<size_t, MemoryTables> backups_;
};

}  // namespace arbiter::simulation
