#include <algorithm>

#include "daemon/page/reads.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/versions.h"

namespace arbiter::daemon::page {
namespace {

constexpr uint64_t kRoundsWithVotes = 32;

codec::Map peer_of(const PeerStatus& peer) {
  return {{"name", peer.name},
          {"public_key", peer.link.public_key ? peer.link.public_key->hex() : ""},
          {"address", peer.link.address},
          {"is_arbiter", peer.is_arbiter},
          {"connected", peer.link.connected},
          // A peer may say any number.
          {"round_id", std::min<uint64_t>(peer.round_id, INT64_MAX)},
          {"differs", peer.differs},
          {"detail", diagnostics::printable(peer.link.detail)}};
}

}  // namespace

Result<codec::Map> read_status(const Sources& sources, const HttpRequest&) {
  const storage::History& history = sources.history;
  const ledger::Version version = ledger::read_active_version(history.read().state);
  const auto progress = history.progress();
  const auto replica = sources.rounds.status();
  codec::List peers;
  for (const PeerStatus& peer : replica->peers) peers.emplace_back(peer_of(peer));
  return codec::Map{
      {"name", history.network().genesis.name},
      {"network_id", history.network().network_id.hex()},
      {"public_key", sources.public_key.hex()},
      {"role", name_of(replica->role)},
      {"detail", diagnostics::printable(replica->detail)},
      {"log", replica->log ? name_of(replica->log->kind) : "none"},
      {"log_detail", replica->log ? diagnostics::printable(replica->log->detail) : ""},
      {"round_id", progress->head_id()},
      {"certified_round_id", progress->certified_id()},
      {"entries", progress->head->header().ledger_size},
      {"state_root", progress->head->header().state_root.hex()},
      {"version", version.number},
      {"mode", version.terms.mode},
      {"arbiters", replica->arbiters},
      {"quorum", replica->quorum},
      {"peers", std::move(peers)}};
}

/// For each arbiter, whether its vote is in each of the latest certificates, the oldest first.
Result<codec::Map> read_votes(const Sources& sources, const HttpRequest&) {
  const storage::History& history = sources.history;
  const uint64_t last = history.progress()->certified_id();
  const uint64_t before_first =
      std::max({last - std::min(last, kRoundsWithVotes), history.first().round_id,
                history.network().genesis.opening_round_id()});
  std::vector<ledger::SignedHeader> rounds;
  for (uint64_t id = before_first + 1; id <= last; ++id) {
    ARBITER_ASSIGN(rounds.emplace_back(), history.signed_header(id));
  }

  const storage::History::Pinned state(history);
  codec::List arbiters;
  for (const ledger::Arbiter& arbiter : ledger::read_roster(state).arbiters) {
    const auto is_its = [&](const consensus::Vote& vote) {
      return vote.public_key == arbiter.public_key;
    };
    codec::List votes;
    for (const ledger::SignedHeader& round : rounds)
      votes.emplace_back(std::any_of(round.votes.begin(), round.votes.end(), is_its));
    codec::Map row{{"name", arbiter.name},
                   {"public_key", arbiter.public_key.hex()},
                   {"votes", std::move(votes)}};
    if (const auto index = ledger::evidence_against(state, arbiter.public_key))
      row.set("evidence_index", *index);
    arbiters.emplace_back(std::move(row));
  }
  return codec::Map{{"first_round_id", before_first + 1}, {"arbiters", std::move(arbiters)}};
}

}  // namespace arbiter::daemon::page
