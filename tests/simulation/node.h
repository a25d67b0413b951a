#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "daemon/replica/replica.h"
#include "tests/simulation/fake_disk.h"
#include "tests/simulation/fake_log.h"
#include "tests/simulation/fake_network.h"
#include "tests/simulation/scenario.h"

namespace arbiter::simulation {

/// A machine: a disk, a clock, and at times a process that drives a replica as the daemon does.
class Node final : private daemon::Peers {
 public:
  struct Hooks {
    /// Takes the place of the network for all that the replica sends.
    std::function<void(size_t to, const std::string& bytes)> send;
    std::function<void(const FakeNetwork::Packet&)> on_receive = [](const auto&) {};
    std::function<void()> after_step = [] {};
  };

  Node(World& world, const Scenario& scenario, FakeNetwork& network, FakeLog& log, size_t number);

  Hooks hooks;
  FakeDisk disk;
  int64_t skew_ms = 0;
  int64_t paused_until_ms = 0;
  int64_t down_until_ms = 0;
  int max_engine_version = kappa::kNewestEngineVersion;  ///< Of the next process.

  /// Starts the process when that is due, and steps it if the daemon would.
  void advance();
  void wake() { is_woken_ = true; }
  void kill();
  void stop_cleanly();
  void restart_to_start_log();
  void upgrade();
  void replace_folder(const MemoryTables& tables);

  size_t number() const { return number_; }
  const crypto::PublicKey& key() const { return node_key(number_).public_key(); }
  bool is_honest() const { return !scenario_.liars.contains(number_); }
  daemon::Now now() const { return {kStartWallMs + world_.now_ms + skew_ms, world_.now_ms}; }
  /// These tell one process, and one data folder, from the next.
  uint64_t starts() const { return starts_; }
  uint64_t folders() const { return folders_; }
  int64_t started_ms() const { return started_ms_; }
  bool was_told_to_start_log() const { return starts_log_; }

  bool is_up() const { return replica_ != nullptr; }
  bool is_running() const { return is_up() && world_.now_ms >= paused_until_ms; }
  // These require that it is up.
  daemon::Replica& replica() const { return *replica_; }
  const storage::Chain& chain() const { return *chain_; }
  uint64_t certified_id() const { return chain_->certified().header.round_id; }
  bool holds(uint64_t round_id, const crypto::Hash& root) const;

  /// Nothing unless the round would outlive a power cut.
  std::optional<ledger::SignedHeader> durable_round(uint64_t round_id) const;

 private:
  void start();
  void step();
  void crash_on(const Error& failure);
  Result<std::string> take_bundle(uint64_t round_id, const std::string& bytes);

  void send(const crypto::PublicKey& to, const std::string& bytes) override;
  std::optional<daemon::PeerMessage> next() override;
  std::vector<daemon::PeerLink> links() const override;
  void set_arbiters(std::vector<crypto::PublicKey>) override {}

  World& world_;
  const Scenario& scenario_;
  FakeNetwork& network_;
  FakeLog& log_;
  size_t number_;
  uint64_t starts_ = 0;
  uint64_t folders_ = 0;
  int64_t started_ms_ = 0;
  int64_t next_tick_ms_ = 0;
  bool is_woken_ = false;
  bool starts_log_ = false;
  std::optional<ledger::Network> program_;  ///< With what this process has compiled.
  std::unique_ptr<storage::Chain> chain_;
  std::optional<LogConnection> connection_;
  daemon::EmbeddedSequencer embedded_log_;
  std::unique_ptr<daemon::Replica> replica_;
};

using Nodes = std::deque<Node>;

/// Those that are up.
std::vector<Node*> honest_nodes(Nodes& nodes);

}  // namespace arbiter::simulation
