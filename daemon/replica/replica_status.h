#pragma once

#include <optional>
#include <string>
#include <vector>

#include "daemon/replica/divergence_report.h"
#include "daemon/replica/peer_table.h"
#include "daemon/replica/sequencer.h"
#include "storage/chain.h"

namespace arbiter::daemon {

enum class Role : uint8_t {
  kVoting,
  kAbstaining,
  kObserving,
  kDiverged,
  kOutdated,  ///< The next round needs an engine version that this program lacks.
};

std::string_view name_of(Role role);
std::string_view name_of(LogState::Kind kind);

struct PeerStatus {
  std::string name;
  PeerLink link;
  bool is_arbiter = false;
  uint64_t round_id = 0;
  uint64_t certified_id = 0;
  std::string_view differs;  ///< `fork_id`, `rule_version_hash` or `merkle_root`; or empty.
};

struct ReplicaStatus {
  Role role = Role::kObserving;
  std::string detail;
  size_t arbiters = 0;
  size_t quorum = 0;
  std::optional<LogState> log;
  std::vector<PeerStatus> peers;
  std::optional<DivergenceStatus> divergence;
  bool is_disk_full = false;
};

/// Every arbiter but ourselves, and then every other link.
std::vector<PeerStatus> describe_peers(const storage::Chain& chain, const PeerTable& table,
                                       std::vector<PeerLink> links,
                                       const crypto::PublicKey& own_key);

}  // namespace arbiter::daemon
