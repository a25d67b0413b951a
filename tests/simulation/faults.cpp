#include "tests/simulation/faults.h"

namespace arbiter::simulation {
namespace {

int64_t draw_honest_skew(Random& random) {
  return kQuantumMs * random.between(-60, 60);
}

}  // namespace

Faults::Faults(World& world, const Scenario& scenario, Nodes& nodes, FakeNetwork& network,
               FakeLog& log, Operators& operators)
    : world_(world),
      random_(world.random),
      scenario_(scenario),
      nodes_(nodes),
      network_(network),
      log_(log),
      operators_(operators),
      mean_gap_ms_(random_.one_of({100, 200, 500})) {
  struct Kind {
    Inject inject;
    uint64_t percent_of_runs;
    size_t weight;
  };
  for (const Kind& kind : {Kind{&Faults::change_weather, 70, 2},
                           {&Faults::partition, 60, 3},
                           {&Faults::step_clock, 40, 1},
                           {&Faults::change_log_weather, 60, 2},
                           {&Faults::write_junk, 50, 2},
                           {&Faults::cut_off_log, 40, 2},
                           {&Faults::wipe_log, 20, 1},
                           {&Faults::make_log_lie, 30, 2},
                           {&Faults::kill, 50, 2},
                           {&Faults::fail_write, 70, 4},
                           {&Faults::pause, 30, 1},
                           {&Faults::stop_cleanly, 30, 1},
                           {&Faults::wipe_folder, 40, 2},
                           {&Faults::back_up_or_restore, 40, 4},
                           {&Faults::rejoin, 25, 1}}) {
    if (random_.percent(kind.percent_of_runs))
      kinds_.insert(kinds_.end(), kind.weight, kind.inject);
  }
  for (Node& node : nodes_) {
    if (node.is_honest()) node.skew_ms = draw_honest_skew(random_);
  }
}

void Faults::advance() {
  if (world_.now_ms >= partition_ends_ms_) network_.mend();
  if (world_.now_ms >= lie_ends_ms_) log_.stop_lying();
  if (kinds_.empty() || random_.between(1, mean_gap_ms_) > kQuantumMs) return;
  Node& node = nodes_[random_.below(nodes_.size())];
  (this->*random_.one_of(kinds_))(node);
}

void Faults::stop() {
  world_.trace("the faults stop");
  network_.mend();
  network_.set_weather({});
  log_.stop_lying();
  log_.set_weather({});
  for (Node& node : nodes_) {
    log_.cut_off(node.number(), 0);
    node.disk.stop_failing();
    node.down_until_ms = 0;
    node.paused_until_ms = std::min(node.paused_until_ms, world_.now_ms);
  }
}

int64_t Faults::some_time_later() {
  return world_.now_ms + random_.between(0, random_.one_of({100, 1000, 1000, 4000}));
}

void Faults::change_weather(Node&) {
  const FakeNetwork::Weather weather{random_.one_of<uint64_t>({0, 5, 20, 60}),
                                     random_.one_of<uint64_t>({0, 20}),
                                     random_.one_of({10, 50, 200, 800})};
  world_.trace("the network loses {}%, repeats {}% and delays up to {} ms", weather.loss_percent,
               weather.repeat_percent, weather.max_delay_ms);
  network_.set_weather(weather);
}

void Faults::partition(Node& node) {
  const bool cuts_out = random_.percent(75);
  const bool cuts_in = !cuts_out || random_.percent(67);
  std::string sides;
  for (const Node& one : nodes_) sides += &one == &node || random_.percent(25) ? '1' : '0';
  if (sides.find('0') == std::string::npos) return;
  for (size_t inside = 0; inside < sides.size(); ++inside) {
    for (size_t outside = 0; outside < sides.size(); ++outside) {
      if (sides[inside] != '1' || sides[outside] != '0') continue;
      if (cuts_out) network_.cut(inside, outside);
      if (cuts_in) network_.cut(outside, inside);
    }
  }
  partition_ends_ms_ = some_time_later();
  if (cuts_in == cuts_out) world_.count("two-way partition");
  if (cuts_in != cuts_out) world_.count("one-way partition");
  world_.trace("partition {} (out {}, in {}) until {}", sides, cuts_out, cuts_in,
               partition_ends_ms_);
}

void Faults::step_clock(Node& node) {
  if (!node.is_honest()) return;
  node.skew_ms = draw_honest_skew(random_);
  world_.count("clock stepped");
  world_.trace("node {}'s clock is off by {} ms", node.number(), node.skew_ms);
}

void Faults::change_log_weather(Node&) {
  const FakeLog::Weather weather{random_.one_of<uint64_t>({0, 10, 40}),
                                 random_.one_of<uint64_t>({0, 30}),
                                 random_.one_of({10, 50, 300, 1200})};
  world_.trace("the log loses {}%, doubles {}% and delays up to {} ms", weather.loss_percent,
               weather.double_percent, weather.max_delay_ms);
  log_.set_weather(weather);
}

void Faults::write_junk(Node& node) {
  std::string bytes = log_.old_record();
  if (!bytes.empty() && random_.percent(70)) bytes[random_.below(bytes.size())] ^= 1;
  if (random_.percent(20)) bytes.resize(bytes.size() / 2);
  world_.count("junk in the log");
  log_.append(node.number(), bytes);
}

void Faults::cut_off_log(Node& node) {
  const int64_t until_ms = some_time_later();
  const bool is_total = random_.percent(30);
  for (const Node& one : nodes_) {
    if (is_total || &one == &node) log_.cut_off(one.number(), until_ms);
  }
  world_.count("log outage");
  world_.trace("node {}{} loses the log until {}", node.number(), is_total ? ", like all," : "",
               until_ms);
}

void Faults::wipe_log(Node&) {
  if (!log_.exists()) return;
  world_.count("log wiped");
  log_.wipe();
}

void Faults::make_log_lie(Node&) {
  log_.start_lying();
  lie_ends_ms_ = some_time_later();
}

void Faults::kill(Node& node) {
  if (!node.is_up()) return;
  world_.count("kill");
  node.kill();
  node.down_until_ms = some_time_later();
}

void Faults::fail_write(Node& node) {
  node.disk.fail_after(random_.below(6));
}

void Faults::pause(Node& node) {
  if (!node.is_running()) return;
  node.paused_until_ms = some_time_later();
  world_.count("pause");
  world_.trace("node {} is paused until {}", node.number(), node.paused_until_ms);
}

void Faults::stop_cleanly(Node& node) {
  if (node.is_running()) node.stop_cleanly();
}

bool Faults::can_lose_folder(const Node& node) const {
  return !scenario_.has_embedded_log && operators_.can_spare_folder(node);
}

void Faults::wipe_folder(Node& node) {
  if (!can_lose_folder(node)) return;
  world_.count("folder wiped");
  world_.trace("node {}'s folder is wiped", node.number());
  node.replace_folder({});
}

void Faults::back_up_or_restore(Node& node) {
  const auto backup = backups_.find(node.number());
  if (backup == backups_.end() || random_.percent(30)) {
    backups_.insert_or_assign(node.number(), node.disk.durable());
  } else if (can_lose_folder(node)) {
    world_.count("backup restored");
    world_.trace("node {}'s backup is restored", node.number());
    node.replace_folder(backup->second);
  }
}

void Faults::rejoin(Node& node) {
  if (can_lose_folder(node)) operators_.rejoin(node);
}

}  // namespace arbiter::simulation
