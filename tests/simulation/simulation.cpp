#include "tests/simulation/simulation.h"

#include <algorithm>

#include "tests/simulation/branches.h"
#include "tests/simulation/faults.h"
#include "tests/simulation/governors.h"
#include "tests/simulation/liar.h"

namespace arbiter::simulation {
namespace {

constexpr int64_t kLookEveryMs = 250;
/// Longer than any message is delayed, so that probes meet a sound network.
constexpr int64_t kBeforeProbesMs = 1000;
constexpr int64_t kRecoveryMs = 40'000;
/// With no quorum on a branch and no node moving for this long, the votes are split for good.
constexpr int64_t kSplitAfterMs = 4000;

class Simulation {
 public:
  Simulation(uint64_t seed, bool traces)
      : world_(seed, traces), governors_(world_, scenario_, nodes_, clients_, seed) {
    for (size_t number = 0; number < scenario_.nodes; ++number) {
      Node& node = nodes_.emplace_back(world_, scenario_, network_, log_, number);
      if (!node.is_honest()) {
        liars_.emplace_back(world_, scenario_, network_, log_, node);
        continue;
      }
      node.hooks.send = [this, &node](size_t to, const std::string& bytes) {
        votes_.see_message(node, bytes);
        network_.send(node.number(), to, bytes);
      };
      node.hooks.after_step = [this, &node] { ledger_.watch(node); };
    }
  }

  Outcome run() {
    Faults faults(world_, scenario_, nodes_, network_, log_, operators_);
    while (world_.now_ms < scenario_.faults_end_ms && !has_failed()) {
      faults.advance();
      advance();
    }
    if (!has_failed()) {
      faults.stop();
      recover();
    }
    if (!has_failed()) ledger_.check_end();
    return world_.outcome();
  }

 private:
  bool has_failed() const { return world_.outcome().violation.has_value(); }

  void advance() {
    operators_.advance();
    governors_.advance();
    log_.advance();
    ledger_.read_clocks();
    for (Node& node : nodes_) node.advance();
    for (Liar& liar : liars_) liar.advance();
    clients_.advance();
    world_.now_ms += kQuantumMs;
  }

  void recover() {
    const bool liars_go_on = !liars_.empty() && world_.random.percent(60);
    if (!liars_go_on) {
      for (Liar& liar : liars_) liar.fall_silent();
    }
    std::string last_standing;
    int64_t moved_ms = world_.now_ms;
    while (!has_failed()) {
      advance();
      const int64_t calm_ms = world_.now_ms - scenario_.faults_end_ms;
      if (world_.now_ms % kLookEveryMs != 0 || calm_ms < kBeforeProbesMs) continue;
      if (std::any_of(nodes_.begin(), nodes_.end(), [](const Node& one) { return !one.is_up(); }))
        continue;
      if (probe()) {
        world_.count("end: progress");
        if (world_.has_seen("honest votes split")) world_.count("end: progress after a split");
        if (liars_go_on) world_.count("end: progress while liars lie");
        return;
      }
      if (std::exchange(last_standing, standing()) != last_standing) moved_ms = world_.now_ms;
      // Wiped folders can take the only certificates of rounds that the log has trimmed.
      const bool lost_certificates = last_certificate(nodes_) < ledger_.head().round_id;
      const bool is_split = (log_.may_have_split_votes() || lost_certificates) &&
                            !strongest_branch(nodes_, ledger_).has_quorum;
      if (is_split && (world_.now_ms - moved_ms >= kSplitAfterMs || calm_ms >= kRecoveryMs)) {
        if (log_.may_have_split_votes()) return world_.count("end: split for good");
        return world_.count("end: last certificates lost");
      }
      if (calm_ms >= kRecoveryMs) world_.fail("progress", "the network is stuck:{}", describe());
    }
  }

  /// True once every honest arbiter has answered a new request, no caller waits, and every honest
  /// node has caught up with that.
  bool probe() {
    const consensus::ArbiterSet arbiters = set_of(ledger_.roster().arbiters);
    const std::vector<Node*> honest = honest_nodes(nodes_);
    for (Node* node : honest) {
      if (arbiters.contains(node->key())) clients_.probe(*node);
    }
    const bool have_answered = std::all_of(honest.begin(), honest.end(), [&](const Node* node) {
      return !arbiters.contains(node->key()) || clients_.has_answered_probe(*node);
    });
    if (!have_answered || !clients_.are_served()) return false;
    if (!goal_id_) goal_id_ = ledger_.head().round_id;
    return std::all_of(honest.begin(), honest.end(), [&](const Node* node) {
      const daemon::Role role = node->replica().role();
      return node->certified_id() >= *goal_id_ && role != daemon::Role::kDiverged &&
             (role != daemon::Role::kAbstaining ||
              node->disk.mark().round_id > node->certified_id());
    });
  }

  std::string standing() {
    std::string text;
    for (const Node* node : honest_nodes(nodes_)) text += fmt::format("{} ", node->certified_id());
    return text;
  }

  std::string describe() {
    std::string text;
    for (const Node* node : honest_nodes(nodes_)) {
      const daemon::ReplicaStatus& status = *node->replica().status();
      text += fmt::format(
          "\n  node {}: {}, rounds {} to {} ({:.8}), certified to {}, mark at {}; log {} {}",
          node->number(), name_of(status.role), node->chain().history().first().round_id,
          node->chain().tip().round_id, node->chain().tip().merkle_root().hex(),
          node->certified_id(), node->disk.mark().round_id,
          status.log ? name_of(status.log->kind) : "none", status.log ? status.log->detail : "");
    }
    return text;
  }

  World world_;
  const Scenario scenario_ = Scenario::draw(world_);
  FakeNetwork network_{world_, scenario_.nodes};
  FakeLog log_{world_, scenario_.nodes};
  Nodes nodes_;
  std::deque<Liar> liars_;
  VoteChecker votes_{world_, scenario_};
  LedgerChecker ledger_{world_, scenario_, nodes_, votes_};
  AnswerChecker answers_{world_, scenario_, ledger_, votes_};
  Clients clients_{world_, scenario_, nodes_, ledger_, answers_};
  Operators operators_{world_, scenario_, nodes_, log_, votes_, ledger_, clients_};
  Governors governors_;
  std::optional<uint64_t> goal_id_;
};

}  // namespace

Outcome simulate(uint64_t seed, bool traces) {
  return Simulation(seed, traces).run();
}

}  // namespace arbiter::simulation
