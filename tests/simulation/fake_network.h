#pragma once

#include <map>
#include <set>
#include <vector>

#include "tests/simulation/world.h"

namespace arbiter::simulation {

/// Carries messages between nodes, which it knows by number.
class FakeNetwork {
 public:
  struct Weather {
    uint64_t loss_percent = 0;
    uint64_t repeat_percent = 0;
    int64_t max_delay_ms = 10;
  };

  struct Packet {
    size_t from = 0;
    std::string bytes;
  };

  FakeNetwork(World& world, size_t nodes) : world_(world), inboxes_(nodes), is_up_(nodes) {}

  void send(size_t from, size_t to, const std::string& bytes);
  bool has_mail(size_t node) const;
  std::optional<Packet> receive(size_t node);

  void set_up(size_t node, bool is_up);
  bool is_up(size_t node) const { return is_up_[node]; }

  void set_weather(Weather weather) { weather_ = weather; }
  /// In this direction only. Neither end is told.
  void cut(size_t from, size_t to) { cuts_.emplace(from, to); }
  void mend() { cuts_.clear(); }

 private:
  World& world_;
  std::vector<std::multimap<int64_t, Packet>> inboxes_;  ///< By time of arrival.
  std::vector<bool> is_up_;
  std::set<std::pair<size_t, size_t>> cuts_;
  std::map<std::pair<size_t, size_t>, int64_t> last_arrival_ms_;
  Weather weather_;
};

}  // namespace arbiter::simulation
