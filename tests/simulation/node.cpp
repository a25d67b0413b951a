#include "tests/simulation/node.h"

#include "engine/ledger/ruleset_shelf.h"

namespace arbiter::simulation {
namespace {

/// A replica that asks for more steps than this, with no time passing, is spinning.
constexpr int kMaxStepsAtOnce = 2000;

}  // namespace

Node::Node(World& world, const Scenario& scenario, FakeNetwork& network, FakeLog& log,
           size_t number)
    : disk(world),
      world_(world),
      scenario_(scenario),
      network_(network),
      log_(log),
      number_(number) {}

void Node::start() {
  ++starts_;
  started_ms_ = world_.now_ms;
  program_ = scenario_.network;
  program_->shelf = std::make_shared<ledger::RulesetShelf>(1, program_->ruleset);
  program_->max_engine_version = max_engine_version;
  auto opened = storage::Chain::open(
      disk, *program_,
      {.keep_changes = true, .checkpoint_rounds = world_.random.one_of<size_t>({2, 10, 4096})});
  // A snapshot may be of a round that is past its engine.
  if (!opened && opened.error().code == ErrorCode::kUnavailable && max_engine_version == 1)
    return upgrade();
  if (!opened) return crash_on(opened.error());
  chain_ = *std::move(opened);

  daemon::Sequencer* log = nullptr;
  const bool may_vote =
      scenario_.network.arbiters.contains(key()) || !scenario_.next_arbiters.empty();
  if (scenario_.has_embedded_log) {
    if (may_vote) log = &embedded_log_;
  } else if (may_vote || world_.random.percent(50)) {
    // A liar does not help by founding a log.
    log = &connection_.emplace(log_, number_, is_honest());
  }
  replica_ = std::make_unique<daemon::Replica>(
      daemon::Replica::Ports{
          *chain_, log, *this,
          [this](const consensus::SigningMark& mark) { return disk.save_mark(mark); },
          [this](uint64_t id, const std::string& bytes) { return take_bundle(id, bytes); },
          [this](std::string_view text) { world_.trace("node {} warns: {}", number_, text); }},
      node_key(number_), disk.mark(), daemon::Replica::Options{.start_log = starts_log_});
  network_.set_up(number_, true);
  world_.trace("node {} starts {} at round {}, certified to {}, with its mark at {}", number_,
               name_of(replica_->role()), chain_->tip().round_id, certified_id(),
               disk.mark().round_id);
  if (replica_->role() == daemon::Role::kAbstaining) world_.count("arbiter abstained");
  paused_until_ms = 0;
  wake();
}

void Node::advance() {
  if (!is_up() && world_.now_ms >= down_until_ms) start();
  if (!is_running()) return;
  if (connection_ && connection_->poll()) wake();
  // The flag is spent once the process has had a log.
  if (connection_ && connection_->state().kind == daemon::LogState::Kind::kFollowing)
    starts_log_ = false;
  if (network_.has_mail(number_)) wake();
  if (world_.now_ms >= next_tick_ms_) {
    next_tick_ms_ = world_.now_ms + daemon::kTickMs;
    wake();
  }
  for (int steps = 0; is_up() && std::exchange(is_woken_, false); ++steps) {
    if (steps == kMaxStepsAtOnce) return world_.fail("progress", "node {} spins", number_);
    step();
  }
}

void Node::step() {
  if (replica_->step(now())) wake();
  if (replica_->failure()) return crash_on(*replica_->failure());
  hooks.after_step();
  if (!replica_->is_drained()) return;
  const Status saved = storage::guarded([&] {
    chain_->checkpoint();
    return Status();
  });
  if (!saved) return crash_on(saved.error());
  world_.count("clean stop");
  kill();
}

void Node::crash_on(const Error& failure) {
  if (!disk.has_failed())
    world_.fail("storage", "node {} failed on a sound disk: {}", number_, failure.message);
  down_until_ms = world_.now_ms + world_.random.between(0, 600);
  kill();
}

void Node::kill() {
  world_.trace("node {} goes down", number_);
  replica_.reset();
  connection_.reset();
  chain_.reset();
  starts_log_ = false;
  network_.set_up(number_, false);
  disk.cut_power();
}

void Node::stop_cleanly() {
  world_.trace("node {} drains", number_);
  replica_->drain(world_.now_ms + 500);
  wake();
}

void Node::restart_to_start_log() {
  kill();
  world_.trace("node {} is given --start-log", number_);
  starts_log_ = true;
}

void Node::upgrade() {
  kill();
  world_.trace("node {} is upgraded", number_);
  max_engine_version = kappa::kNewestEngineVersion;
}

void Node::replace_folder(const MemoryTables& tables) {
  kill();
  ++folders_;
  disk.replace_folder(tables);
}

bool Node::holds(uint64_t round_id, const crypto::Hash& root) const {
  const std::optional<ledger::Header> header = chain_->header(round_id);
  return header && header->merkle_root() == root;
}

std::optional<ledger::SignedHeader> Node::durable_round(uint64_t round_id) const {
  const auto round = storage::guarded([&]() -> Result<ledger::SignedHeader> {
    return storage::RoundLog(disk.durable()).signed_header(round_id);
  });
  return round ? std::optional(*round) : std::nullopt;
}

Result<std::string> Node::take_bundle(uint64_t round_id, const std::string& bytes) {
  const Result<ledger::Replay> replay = [&]() -> Result<ledger::Replay> {
    ARBITER_ASSIGN(const ledger::DivergenceBundle bundle, ledger::decode_bundle(bytes));
    return ledger::replay_bundle(bundle);
  }();
  if (!replay || !replay->agrees_with_arbiter) {
    world_.fail("divergence", "node {}'s bundle does not replay its round {}: {}", number_,
                round_id, replay ? replay->conclusion : replay.error().message);
  }
  world_.count("divergence explained");
  return std::string("bundle");
}

void Node::send(const crypto::PublicKey& to, const std::string& bytes) {
  hooks.send(node_of(to), bytes);
}

std::optional<daemon::PeerMessage> Node::next() {
  std::optional<FakeNetwork::Packet> packet = network_.receive(number_);
  if (!packet) return std::nullopt;
  hooks.on_receive(*packet);
  return daemon::PeerMessage{node_key(packet->from).public_key(), std::move(packet->bytes)};
}

std::vector<daemon::PeerLink> Node::links() const {
  std::vector<daemon::PeerLink> all;
  for (size_t peer = 0; peer < scenario_.nodes; ++peer) {
    if (peer == number_) continue;
    all.push_back(
        {"", node_key(peer).public_key(), scenario_.network.fork_id, network_.is_up(peer)});
  }
  return all;
}

std::vector<Node*> honest_nodes(Nodes& nodes) {
  std::vector<Node*> honest;
  for (Node& node : nodes) {
    if (node.is_honest() && node.is_up()) honest.push_back(&node);
  }
  return honest;
}

}  // namespace arbiter::simulation
