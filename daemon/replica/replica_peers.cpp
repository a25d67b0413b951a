#include "daemon/replica/replica.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kMessagesPerStep = 256;
/// It bounds how far round time lags.
constexpr int64_t kHeartbeatMs = 100;
constexpr int64_t kRepeatVotesMs = 300;

}  // namespace

bool Replica::hear_peers(Now now) {
  for (size_t count = 0; count < kMessagesPerStep; ++count) {
    const std::optional<PeerMessage> received = ports_.peers.next();
    if (!received) return false;
    // A later version may say things that this one does not know.
    if (Result<Message> message = decode_message(received->bytes))
      hear(received->sender, *std::move(message), now);
  }
  return true;
}

void Replica::hear(const crypto::PublicKey& sender, Message message, Now now) {
  if (const auto* beat = std::get_if<Heartbeat>(&message)) {
    table_.hear(sender, *beat, now);
  } else if (const auto* votes = std::get_if<Votes>(&message)) {
    const uint64_t certified_id = chain_.certified().header.round_id;
    if (!arbiters().contains(sender) &&
        !chain_.succession().arbiters_of(certified_id).contains(sender))
      return;
    for (const consensus::SignedBallot& vote : votes->votes) certifier_.hear(vote);
  } else if (const auto* for_rounds = std::get_if<AskForRounds>(&message)) {
    round_server_.ask(sender, *for_rounds);
  } else if (const auto* for_account = std::get_if<AskForAccount>(&message)) {
    round_server_.ask(sender, *for_account);
  } else if (auto* rounds = std::get_if<Rounds>(&message)) {
    catch_up_.receive(sender, std::move(*rounds));
  } else if (divergence_ &&
             divergence_->receive(std::get<ledger::RoundAccount>(std::move(message)))) {
    const DivergenceStatus& found = divergence_->status();
    ports_.warn(found.difference.text +
                (found.bundle.empty() ? "" : "\nto run it again: arbiter replay " + found.bundle));
  }
}

void Replica::send_votes(std::vector<consensus::SignedBallot> votes) {
  if (votes.empty()) return;
  if (votes.size() > kMaxVotesPerMessage) votes.resize(kMaxVotesPerMessage);
  // Our own vote may just have certified a handover, which its arbiters still need to hear of.
  const consensus::ArbiterSet& hearers =
      chain_.succession().arbiters_of(votes.front().ballot.round_id);
  const std::string bytes = encode_message(Votes{std::move(votes)});
  for (const crypto::PublicKey& key : hearers.keys()) {
    if (key != key_.public_key()) ports_.peers.send(key, bytes);
  }
}

void Replica::repeat_votes_if_stuck(Now now) {
  const uint64_t certified_id = chain_.certified().header.round_id;
  if (chain_.uncertified().empty() || stuck_since_.first != certified_id) {
    stuck_since_ = {certified_id, now.steady_ms};
  }
  if (now.steady_ms - stuck_since_.second < kRepeatVotesMs) return;
  stuck_since_.second = now.steady_ms;
  std::vector<consensus::SignedBallot> votes;
  for (const ledger::Header& header : chain_.uncertified()) {
    for (const consensus::Vote& vote : certifier_.votes_for(header)) {
      if (vote.public_key == key_.public_key()) votes.push_back({header.ballot(), vote});
    }
  }
  send_votes(std::move(votes));
}

void Replica::send_heartbeats(Now now) {
  if (std::exchange(announced_arbiters_, arbiters().hash()) != arbiters().hash()) {
    ports_.peers.set_arbiters({arbiters().keys().begin(), arbiters().keys().end()});
  }
  if (now.steady_ms - beat_ms_ < kHeartbeatMs) return;
  beat_ms_ = now.steady_ms;
  std::string bytes;
  for (const PeerLink& link : ports_.peers.links()) {
    if (!link.connected) continue;
    if (bytes.empty()) {
      bytes = encode_message(
          Heartbeat{chain_.tip().ballot(), chain_.certified().header.round_id,
                    chain_.history().first().round_id, has_diverged(),
                    consensus::read_clock(key_, chain_.network().network_id, now.wall_ms),
                    follower_ && follower_->is_following() && !outdated_ && !paused_});
    }
    ports_.peers.send(*link.public_key, bytes);
  }
}

}  // namespace arbiter::daemon
