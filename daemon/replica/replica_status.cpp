#include "daemon/replica/replica_status.h"

#include <algorithm>
#include <array>

namespace arbiter::daemon {
namespace {

void add_what_it_says(const storage::Chain& chain, const PeerTable& table, PeerStatus& status) {
  if (status.link.fork_id && *status.link.fork_id != chain.network().network_id)
    status.differs = "fork_id";
  const auto heard =
      status.link.public_key ? table.peers().find(*status.link.public_key) : table.peers().end();
  if (heard == table.peers().end()) {
    if (status.link.connected) status.link.detail = "it has fallen silent";
    status.link.connected = false;
    return;
  }
  const Heartbeat& beat = heard->second.beat;
  status.round_id = beat.head.round_id;
  status.certified_id = beat.certified_id;
  if (status.is_arbiter && !beat.follows_log) status.link.detail = "it is not following the log";
  if (beat.diverged) status.link.detail = "it has diverged";
  const std::optional<ledger::Header> ours = chain.header(beat.head.round_id);
  if (!ours) return;  // The rules of a round that we lack may well be others.
  if (beat.head.rule_version != ours->rule_version) {
    status.differs = "rule_version_hash";
  } else if (ours->merkle_root() != beat.head.merkle_root) {
    status.differs = "merkle_root";
  }
}

}  // namespace

std::string_view name_of(Role role) {
  static constexpr std::array kNames = {"voting", "abstaining", "observing", "diverged",
                                        "outdated"};
  return kNames.at(static_cast<size_t>(role));
}

std::string_view name_of(LogState::Kind kind) {
  static constexpr std::array kNames = {"connecting", "following", "behind", "missing", "unusable"};
  return kNames.at(static_cast<size_t>(kind));
}

std::vector<PeerStatus> describe_peers(const storage::Chain& chain, const PeerTable& table,
                                       std::vector<PeerLink> links,
                                       const crypto::PublicKey& own_key) {
  std::stable_partition(links.begin(), links.end(),
                        [](const PeerLink& link) { return link.connected; });
  std::vector<PeerStatus> peers;
  for (const ledger::Arbiter& arbiter : ledger::read_roster(chain.state()).arbiters) {
    if (arbiter.public_key == own_key) continue;
    PeerStatus& status = peers.emplace_back(
        PeerStatus{arbiter.name,
                   {.public_key = arbiter.public_key, .detail = "it has not been reached"},
                   true});
    const auto link = std::find_if(links.begin(), links.end(), [&](const PeerLink& one) {
      return one.public_key == arbiter.public_key;
    });
    if (link == links.end()) continue;
    status.link = std::move(*link);
    links.erase(link);
  }
  for (PeerLink& link : links) peers.push_back({.link = std::move(link)});
  for (PeerStatus& status : peers) add_what_it_says(chain, table, status);
  return peers;
}

}  // namespace arbiter::daemon
