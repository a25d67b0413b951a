#pragma once

#include <set>
#include <vector>

#include "engine/ledger/network.h"
#include "tests/simulation/world.h"

namespace arbiter::simulation {

/// What a true clock reads when a run begins.
inline constexpr int64_t kStartWallMs = 1'700'000'000'000;
inline constexpr int64_t kOpeningScore = 10'000;
inline constexpr size_t kCallers = 3;

/// Who takes part in a run. Nodes are numbered, and the founding arbiters come first.
struct Scenario {
  ledger::Network network;
  size_t nodes = 0;  ///< One more than the founders, if there is an observer.
  std::set<size_t> liars;
  bool has_embedded_log = false;
  std::vector<ledger::Arbiter> next_arbiters;  ///< Empty when they are not to change.
  int64_t faults_end_ms = 0;
  int64_t mean_request_gap_ms = 0;

  static Scenario draw(World& world);

  bool has_signed_callers() const { return network.genesis.callers == "signed"; }
  bool is_liar(const crypto::PublicKey& key) const;
};

enum class Variant : uint8_t {
  kPlain,   ///< The genesis's.
  kOpen,    ///< They also admit the tool `unknown`.
  kSkewed,  ///< They change an effect, which parity forbids.
};

std::string rules_of(Variant variant);

const crypto::SigningKey& node_key(size_t node);
const crypto::SigningKey& caller_key(size_t caller);
/// The key must be a node's.
size_t node_of(const crypto::PublicKey& key);
ledger::Arbiter arbiter_of(size_t node);

/// As the design states it. It does not ask the code under test.
constexpr size_t tolerated_liars(size_t arbiters) {
  return (arbiters - 1) / 3;
}

}  // namespace arbiter::simulation
