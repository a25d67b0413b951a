#include "tests/simulation/fake_network.h"

namespace arbiter::simulation {

void FakeNetwork::send(size_t from, size_t to, const std::string& bytes) {
  world_.absorb(bytes);
  if (!is_up_[to] || cuts_.contains({from, to})) return;
  if (world_.random.percent(weather_.loss_percent)) return world_.count("message lost");
  const bool repeats = world_.random.percent(weather_.repeat_percent);
  if (repeats) world_.count("message repeated");
  for (int copies = repeats ? 2 : 1; copies > 0; --copies) {
    const int64_t arrival_ms = world_.now_ms + world_.random.between(1, weather_.max_delay_ms);
    if (arrival_ms < std::exchange(last_arrival_ms_[{from, to}], arrival_ms))
      world_.count("message overtaken");
    inboxes_[to].emplace(arrival_ms, Packet{from, bytes});
  }
}

bool FakeNetwork::has_mail(size_t node) const {
  return !inboxes_[node].empty() && inboxes_[node].begin()->first <= world_.now_ms;
}

std::optional<FakeNetwork::Packet> FakeNetwork::receive(size_t node) {
  if (!has_mail(node)) return std::nullopt;
  return std::move(inboxes_[node].extract(inboxes_[node].begin()).mapped());
}

void FakeNetwork::set_up(size_t node, bool is_up) {
  is_up_[node] = is_up;
  // What is still on its way may reach the next process.
  inboxes_[node].erase(inboxes_[node].begin(), inboxes_[node].upper_bound(world_.now_ms));
}

}  // namespace arbiter::simulation
