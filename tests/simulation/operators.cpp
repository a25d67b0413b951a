#include "tests/simulation/operators.h"

#include <algorithm>

#include "engine/ledger/acts.h"
#include "storage/snapshots.h"
#include "tests/simulation/branches.h"

namespace arbiter::simulation {
namespace {

using daemon::Role;

constexpr int64_t kOperatorLookEveryMs = 500;
constexpr int kLooksBeforeDrasticCure = 4;

}  // namespace

Operators::Operators(World& world, const Scenario& scenario, Nodes& nodes, FakeLog& log,
                     const VoteChecker& votes, LedgerChecker& ledger, Clients& clients)
    : world_(world),
      scenario_(scenario),
      nodes_(nodes),
      log_(log),
      votes_(votes),
      ledger_(ledger),
      clients_(clients),
      change_ms_(world.random.between(0, scenario.faults_end_ms - 1000)),
      looks_while_ill_(scenario.nodes) {}

void Operators::advance() {
  for (const Snapshot& snapshot : std::exchange(snapshots_, {})) install(snapshot);
  if (world_.now_ms % kOperatorLookEveryMs != 0) return;
  approve_change();
  cure_nodes();
  if (!scenario_.has_embedded_log) mend_log();
}

void Operators::approve_change() {
  if (scenario_.next_arbiters.empty() || ledger_.roster().generation > 0 ||
      world_.now_ms < change_ms_ || world_.now_ms >= scenario_.faults_end_ms) {
    return;
  }
  for (Node* node : honest_nodes(nodes_)) {
    if (!scenario_.network.arbiters.contains(node->key())) continue;
    clients_.submit_act(
        *node, ledger::approval_request(node_key(node->number()), scenario_.network.fork_id, 0,
                                        scenario_.next_arbiters, world_.now_ms));
  }
}

bool Operators::can_spare_folder(const Node& node) const {
  const std::vector<Node*> honest = honest_nodes(nodes_);
  const std::optional<consensus::Ballot>& last = votes_.last_certifiable();
  return std::any_of(honest.begin(), honest.end(), [&](const Node* other) {
    if (last && !other->holds(last->round_id, last->merkle_root)) return false;
    return other != &node && other->chain().history().first().round_id == 0 &&
           ledger_.is_held_by(*other) &&
           (other->replica().role() == Role::kVoting ||
            other->certified_id() == ledger_.head().round_id);
  });
}

bool Operators::is_stranded(const Node& node) const {
  const std::vector<Node*> honest = honest_nodes(nodes_);
  return node.certified_id() < last_certificate(nodes_) &&
         std::none_of(honest.begin(), honest.end(), [&](const Node* other) {
           return other->chain().history().first().round_id <= node.certified_id() &&
                  other->certified_id() > node.certified_id();
         });
}

void Operators::cure_nodes() {
  for (Node* node : honest_nodes(nodes_)) {
    const bool has_diverged = node->replica().role() == Role::kDiverged;
    if (has_diverged && !log_.may_have_split_votes())
      world_.fail("divergence", "node {} diverged on a sound log", node->number());
    int& looks = looks_while_ill_[node->number()];
    looks = has_diverged || is_stranded(*node) ? looks + 1 : 0;
    if (has_diverged && looks > kLooksBeforeDrasticCure && can_spare_folder(*node)) {
      // There is no snapshot until some honest node has a certificate.
      world_.trace("node {} gets no snapshot, and is wiped", node->number());
      world_.count("diverged node cured");
      node->replace_folder({});
    } else if (looks > 1) {
      rejoin(*node);
    }
  }
}

void Operators::rejoin(Node& node) {
  std::vector<Node*> sources = honest_nodes(nodes_);
  std::erase_if(sources, [&](const Node* other) {
    return other == &node || !other->is_running() || !ledger_.is_held_by(*other);
  });
  if (sources.empty()) return;
  Node& source = *world_.random.one_of(sources);
  source.wake();
  source.replica().freeze(
      world_.now_ms + kOperatorLookEveryMs - daemon::kTickMs,
      [this, &node, &source](const Result<std::shared_ptr<const storage::Tables>>& frozen) {
        if (!frozen) return;
        Snapshot& snapshot = snapshots_.emplace_back(Snapshot{&node});
        storage::SnapshotSource parts(source.chain().history(), *frozen);
        while (std::optional<std::string> part = parts.next_part())
          snapshot.parts.push_back(*std::move(part));
      });
}

void Operators::install(const Snapshot& snapshot) {
  Node& node = *snapshot.joiner;
  if (!node.is_up()) return;
  const bool has_diverged = node.replica().role() == Role::kDiverged;
  if (!has_diverged && !is_stranded(node) && !can_spare_folder(node)) return;

  FakeDisk folder(world_);
  storage::SnapshotInstaller installer(folder, scenario_.network);
  const Result<ledger::Header> round = [&]() -> Result<ledger::Header> {
    for (const std::string& part : snapshot.parts) ARBITER_TRY(installer.add_part(part));
    return installer.finish();
  }();
  if (!round) return world_.fail("snapshot", "an honest one is refused: {}", round.error().message);
  world_.trace("node {} joins at round {}", node.number(), round->round_id);
  world_.count("joined by snapshot");
  if (has_diverged) world_.count("diverged node cured");
  node.replace_folder(folder.durable());
}

void Operators::mend_log() {
  using Kind = daemon::LogState::Kind;
  const Branch branch = strongest_branch(nodes_, ledger_);
  if (branch.leader == nullptr) return;
  if (!log_.exists()) {
    Node& leader = *branch.leader;
    if (leader.chain().tip().round_id > 0 && !leader.was_told_to_start_log())
      leader.restart_to_start_log();
    return;
  }
  // The log has left the branch, or has trimmed rounds whose certificate no honest node has.
  const uint64_t certified_id = last_certificate(nodes_);
  const bool is_useless =
      std::any_of(branch.arbiters.begin(), branch.arbiters.end(), [&](const Node* node) {
        const std::optional<daemon::LogState>& state = node->replica().status()->log;
        return state && (state->kind == Kind::kUnusable || state->kind == Kind::kBehind) &&
               node->certified_id() == certified_id;
      });
  const bool is_calm = world_.now_ms >= scenario_.faults_end_ms;
  looks_at_useless_log_ =
      is_useless && is_calm && branch.has_quorum ? looks_at_useless_log_ + 1 : 0;
  if (looks_at_useless_log_ < kLooksBeforeDrasticCure) return;
  if (!log_.may_have_split_votes() && scenario_.liars.empty() &&
      std::all_of(nodes_.begin(), nodes_.end(),
                  [](const Node& one) { return one.folders() == 0; })) {
    return world_.fail("progress", "a sound log is of no use to honest nodes that lost nothing");
  }
  looks_at_useless_log_ = 0;
  world_.count("useless log replaced");
  log_.wipe();
  branch.leader->restart_to_start_log();
}

}  // namespace arbiter::simulation
