#include "tests/simulation/liar.h"

#include "engine/ledger/acts.h"

namespace arbiter::simulation {
namespace {

constexpr int64_t kYearMs = 365 * int64_t{86'400'000};
constexpr uint64_t kHeartbeatLies = 6;

}  // namespace

Liar::Liar(World& world, const Scenario& scenario, FakeNetwork& network, FakeLog& log, Node& node)
    : world_(world),
      random_(world.random),
      scenario_(scenario),
      network_(network),
      log_(log),
      node_(node),
      key_(node_key(node.number())),
      equivocates_(random_.one_of({0, 5, 50})),
      joins_any_branch_(random_.one_of({0, 100})),
      withholds_(random_.one_of({0, 0, 50, 100})),
      spoils_rounds_(random_.one_of({0, 50, 100})),
      spoils_heartbeats_(random_.one_of({0, 30, 100})),
      garbles_(random_.one_of({0, 5})),
      proposes_(random_.one_of({0, 1})),
      favourite_heartbeat_lie_(random_.below(2 * kHeartbeatLies)) {
  node.skew_ms = random_.one_of<int64_t>({0, 5000, -5000, kYearMs, -kYearMs});
  node.hooks.send = [this](size_t to, const std::string& bytes) { send(to, bytes); };
  node.hooks.on_receive = [this](const FakeNetwork::Packet& packet) { hear(packet); };
  world.trace("node {} is a liar, whose clock is off by {} ms", node.number(), node.skew_ms);
}

void Liar::advance() {
  if (!is_silent_ && node_.is_up() && random_.percent(proposes_)) propose_bad_batch();
}

void Liar::post(size_t to, const daemon::Message& message) {
  if (is_silent_) return;
  std::string bytes = encode_message(message);
  if (random_.percent(garbles_)) {
    world_.count("liar sent garbage");
    const size_t at = random_.below(bytes.size());
    bytes[at] = static_cast<char>(random_.next());
    if (random_.percent(30)) bytes.resize(at);
  }
  network_.send(node_.number(), to, bytes);
}

void Liar::send(size_t to, const std::string& bytes) {
  daemon::Message message = *daemon::decode_message(bytes);
  if (auto* votes = std::get_if<daemon::Votes>(&message)) {
    if (random_.percent(withholds_)) return world_.count("liar withheld a vote");
    if (random_.percent(equivocates_)) spoil(*votes);
  } else if (auto* beat = std::get_if<daemon::Heartbeat>(&message)) {
    if (random_.percent(spoils_heartbeats_)) spoil(*beat);
  } else if (auto* rounds = std::get_if<daemon::Rounds>(&message)) {
    if (random_.percent(spoils_rounds_)) {
      if (random_.percent(20)) return;
      spoil(*rounds);
    }
  } else if (auto* account = std::get_if<ledger::RoundAccount>(&message)) {
    if (random_.percent(spoils_rounds_)) account->entries = {"not an entry"};
  }
  post(to, message);
}

void Liar::hear(const FakeNetwork::Packet& packet) {
  if (scenario_.liars.contains(packet.from) || !random_.percent(joins_any_branch_)) return;
  const daemon::Message message = *daemon::decode_message(packet.bytes);
  const auto* heard = std::get_if<daemon::Votes>(&message);
  if (heard == nullptr) return;
  daemon::Votes echo;
  for (const consensus::SignedBallot& vote : heard->votes) {
    const std::optional<ledger::Header> own = node_.chain().header(vote.ballot.round_id);
    if (own && own->ballot() != vote.ballot) world_.count("liar voted for another's branch");
    echo.votes.push_back(sign(vote.ballot));
  }
  post(packet.from, echo);
}

consensus::SignedBallot Liar::sign(const consensus::Ballot& ballot) const {
  return {ballot, cast_vote(key_, ballot)};
}

consensus::Ballot Liar::twist(consensus::Ballot ballot) {
  auto& bytes = random_.percent(80) ? ballot.merkle_root.bytes : ballot.rule_version.bytes;
  bytes[0] ^= static_cast<uint8_t>(1 + random_.below(3));
  return ballot;
}

void Liar::spoil(daemon::Votes& message) {
  world_.count("liar equivocated");
  consensus::SignedBallot other = sign(twist(message.votes.front().ballot));
  if (random_.percent(20))  // In another's name.
    other.vote.public_key = node_key(random_.below(scenario_.nodes)).public_key();
  if (random_.percent(50)) message.votes.clear();
  message.votes.push_back(other);
}

void Liar::spoil(daemon::Heartbeat& beat) {
  world_.count("liar sent a wrong heartbeat");
  const uint64_t lie = favourite_heartbeat_lie_ < kHeartbeatLies ? favourite_heartbeat_lie_
                                                                 : random_.below(kHeartbeatLies);
  const uint64_t ahead = random_.one_of<uint64_t>({1, 1000, uint64_t{1} << 62});
  if (lie == 0 || lie == 1) beat.head.round_id = beat.certified_id = beat.head.round_id + ahead;
  if (lie == 1) beat.first_id = beat.certified_id;
  if (lie == 2) beat.head.round_id = beat.certified_id = 0;
  if (lie == 3) beat.diverged = true;
  if (lie == 4) beat.clock.time_ms += kYearMs;  // Which breaks its signature.
  if (lie == 5) {
    beat.clock = consensus::read_clock(key_, scenario_.network.fork_id,
                                       random_.one_of<int64_t>({INT64_MIN, -1, 0, INT64_MAX}));
  }
}

void Liar::spoil(daemon::Rounds& message) {
  if (message.rounds.empty()) return;
  world_.count("liar sent wrong rounds");
  const size_t at = random_.below(message.rounds.size());
  ledger::CertifiedBatch& one = message.rounds[at];
  std::vector<consensus::Vote>& votes = one.round.votes;
  switch (random_.below(6)) {
    case 0:
      one.batch = log_.old_record();
      break;
    case 1:
      votes.pop_back();
      break;
    case 2:
      votes.assign(votes.size(), sign(one.round.header.ballot()).vote);
      break;
    case 3:
      ++one.round.header.time_ms;
      break;
    case 4:  // A round of its own making, which only liars sign.
      one.batch = log_.old_record();
      one.round.header.input = ledger::LogCursor::of(one.record());
      for (consensus::Vote& vote : votes) {
        if (scenario_.is_liar(vote.public_key))
          vote = cast_vote(node_key(node_of(vote.public_key)), one.round.header.ballot());
      }
      break;
    default:
      message.rounds.erase(message.rounds.begin() + at);
  }
}

std::string Liar::bad_item() {
  const crypto::PublicKey& victim = caller_key(0).public_key();
  const ledger::Request forged{victim.hex(), "forged"};
  const consensus::Ballot ballot = node_.chain().tip().ballot();
  consensus::Evidence evidence{{sign(ballot), sign(twist(ballot))}};
  switch (random_.below(6)) {
    case 0: {
      ledger::SealedEnvelope sealed = ledger::seal_envelope(
          caller_key(0), {scenario_.network.fork_id, victim, kStartWallMs + 600'000, {}, {forged}});
      sealed.signature = key_.sign(sealed.body);
      return encode_item(sealed);
    }
    case 1:  // Where callers are vouched for, it may speak for them.
      return scenario_.has_signed_callers() ? encode_item(forged) : "junk";
    case 2: {
      const crypto::PublicKey& framed = node_key(random_.below(scenario_.nodes)).public_key();
      for (consensus::SignedBallot& vote : evidence.votes) vote.vote.public_key = framed;
      return encode_item(ledger::evidence_request(evidence));
    }
    case 3:  // True, and after the first time one too many.
      return encode_item(ledger::evidence_request(evidence));
    case 4:
      return encode_item(ledger::approval_request(key_, scenario_.network.fork_id, 0,
                                                  {arbiter_of(node_.number())}, world_.now_ms));
    default:
      return "";
  }
}

void Liar::propose_bad_batch() {
  world_.count("liar proposed a bad batch");
  const ForkId& fork_id = scenario_.network.fork_id;
  std::vector<consensus::ClockReading> clocks;
  const int64_t future_ms = kStartWallMs + kYearMs;
  for (const size_t liar : scenario_.liars)
    clocks.insert(clocks.end(), 2, consensus::read_clock(node_key(liar), fork_id, future_ms));
  clocks.push_back(consensus::read_clock(caller_key(0), fork_id, future_ms));
  if (random_.percent(20))
    clocks.back().public_key = node_key(random_.below(scenario_.nodes)).public_key();

  const uint64_t sequence = ledger::last_sequence(node_.chain().state(), key_.public_key()) +
                            random_.one_of({0, 1, 1, 1, 1, 2});
  const std::string item = bad_item();
  log_.append(node_.number(),
              ledger::sign_batch(key_, fork_id, sequence, clocks, item.empty() ? 0 : 1, item));
}

}  // namespace arbiter::simulation
