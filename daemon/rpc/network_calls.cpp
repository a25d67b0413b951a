#include "daemon/rpc/local_call.h"
#include "daemon/rpc/messages.h"
#include "daemon/rpc/unary_call.h"
#include "engine/codec/json.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/fork.h"
#include "engine/ledger/versions.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

using Service = v1::Arbiter::AsyncService;

constexpr int kMaxLinks = 1024;

Result<v1::Status> status_of(const Backend& backend) {
  const ledger::Network& network = backend.history.network();
  const storage::History::Reading reading = backend.history.read();
  const ledger::Version version = ledger::read_active_version(reading.state);
  const auto progress = backend.history.progress();
  const ledger::Header& header = reading.head->header();
  v1::Status status;
  status.set_round_id(header.round_id);
  status.set_certified_round_id(std::min(progress->certified_id(), header.round_id));
  status.set_first_round_id(backend.history.first().round_id);
  status.set_entries(header.ledger_size);
  status.set_merkle_root(raw(header.merkle_root()));
  status.set_state_root(raw(header.state_root));
  status.set_rule_version_hash(raw(header.rule_version));
  status.set_fork_id(raw(header.fork_id));
  status.set_network_id(raw(header.network_id()));
  status.set_public_key(raw(backend.public_key));
  status.set_version(version.number);
  status.set_mode(version.terms.mode);
  status.set_engine_version(version.terms.engine_version);
  status.set_max_engine_version(network.max_engine_version);
  status.set_epoch(
      network.genesis.context_at(std::max(host::wall_time_ms(), header.time_ms)).epoch);
  status.set_callers(network.genesis.callers);
  status.set_time_ms(header.time_ms);
  status.set_queued(backend.rounds.queue().size());
  status.set_queue_limit(backend.rounds.queue().limit());
  to_message(*backend.rounds.status(), status);
  return status;
}

/// On the event loop, so that it waits behind no other read.
void get_status(const Call<v1::GetStatusRequest>& call, Reply<v1::Status> reply) {
  std::exchange(reply, nullptr)(storage::guarded([&] { return status_of(call.backend); }));
}

void get_round(const Call<v1::GetRoundRequest>& call, Reply<v1::Round> reply) {
  const auto work = [&call]() -> Result<v1::Round> {
    const storage::History& history = call.backend.history;
    const auto progress = history.progress();
    ARBITER_ASSIGN(const ledger::SignedHeader round,
                   history.signed_header(call.message.round_id()));
    const bool is_certified = round.header.is_opening() || !round.votes.empty();
    const consensus::Finality level =
        is_certified
            ? consensus::finality_of(round.header.stamp(), progress->certified.header.stamp(),
                                     history.network().genesis.dispute_window_ms)
            : consensus::Finality::kPending;
    v1::Round found;
    to_message(round, level, found);
    return found;
  };
  call.backend.read<v1::Round>(work, [&call, reply = std::move(reply)](Result<v1::Round> found) {
    if (!found || found->finality() != v1::FINALITY_PENDING) return reply(std::move(found));
    // Our own vote is stored only within a certificate.
    call.backend.ask_replica<v1::Round>(
        [round = *std::move(found)](Replica& replica, Now, const Reply<v1::Round>& done) mutable {
          if (replica.has_voted_for(round.round_id())) round.set_finality(v1::FINALITY_SOFT);
          done(std::move(round));
        },
        reply);
  });
}

void get_arbiters(const Call<v1::GetArbitersRequest>& call, Reply<v1::Arbiters> reply) {
  const auto work = [&call]() -> Result<v1::Arbiters> {
    const storage::History::Reading reading = call.backend.history.read();
    const auto add_member = [&](const ledger::Arbiter& arbiter, v1::Member& member) {
      member.set_name(arbiter.name);
      member.set_public_key(raw(arbiter.public_key));
      if (const auto index = ledger::evidence_against(reading.state, arbiter.public_key))
        member.set_evidence_index(*index);
    };
    const ledger::Roster roster = ledger::read_roster(reading.state);
    v1::Arbiters message;
    message.set_generation(roster.generation);
    message.set_quorum(static_cast<uint32_t>(set_of(roster.arbiters).quorum()));
    for (const ledger::Arbiter& arbiter : roster.arbiters)
      add_member(arbiter, *message.add_arbiters());
    for (const ledger::StandingApproval& standing : ledger::read_approvals(reading.state)) {
      v1::Approval& approval = *message.add_approvals();
      approval.set_approver(raw(standing.approver));
      approval.set_time_ms(standing.time_ms);
      for (const ledger::Arbiter& arbiter : standing.arbiters)
        add_member(arbiter, *approval.add_arbiters());
    }
    return message;
  };
  call.backend.read<v1::Arbiters>(work, std::move(reply));
}

void get_checkpoint(const Call<v1::GetCheckpointRequest>& call, Reply<v1::Checkpoint> reply) {
  const auto work = [&call]() -> Result<v1::Checkpoint> {
    const auto& sizes = call.message.ledger_sizes();
    if (sizes.size() > kMaxLinks)
      return invalid("ledger_sizes: it has {}, and the limit is {}", sizes.size(), kMaxLinks);
    ARBITER_ASSIGN(const ledger::Checkpoint checkpoint,
                   call.backend.history.checkpoint_at(
                       call.message.round_id(), {sizes.data(), static_cast<size_t>(sizes.size())}));
    v1::Checkpoint message;
    message.set_round_id(checkpoint.round.header.round_id);
    message.set_document(encode_checkpoint(checkpoint));
    return message;
  };
  call.backend.read<v1::Checkpoint>(work, std::move(reply));
}

void get_genesis(const Call<v1::GetGenesisRequest>& call, Reply<v1::Genesis> reply) {
  const auto work = [&call]() -> Result<v1::Genesis> {
    v1::Genesis message;
    message.set_genesis_json(codec::to_json(call.backend.history.network().genesis.to_value()));
    return message;
  };
  call.backend.read<v1::Genesis>(work, std::move(reply));
}

void get_ancestry(const Call<v1::GetAncestryRequest>& call, Reply<v1::Ancestry> reply) {
  std::vector<const ledger::Network*> forks;
  for (const auto* one = &call.backend.history.network(); one->parent; one = one->parent.get())
    forks.insert(forks.begin(), one);
  v1::Ancestry ancestry;
  for (const ledger::Network* network : forks) {
    const ledger::Fork& fork = *network->genesis.fork;
    const ledger::Header& shared = fork.round.header;
    v1::Fork& message = *ancestry.add_forks();
    message.set_fork_id(raw(network->fork_id));
    message.set_network_id(raw(network->network_id));
    message.set_parent_fork_id(raw(shared.fork_id));
    message.set_parent_network_id(raw(shared.network_id()));
    message.set_divergence_event(raw(shared.merkle_root()));
    message.set_rule_version_hash(raw(fork.rule_version));
    message.set_reason(fork.reason);
    message.set_round_id(shared.round_id);
    message.set_time_ms(shared.time_ms);
    message.set_entries(shared.ledger_size);
  }
  std::exchange(reply, nullptr)(std::move(ancestry));
}

}  // namespace

const CallHandler<v1::GetStatusRequest, v1::Status> kGetStatusCall = get_status;
const CallHandler<v1::GetRoundRequest, v1::Round> kGetRoundCall = get_round;

void serve_network_calls(Backend& backend) {
  serve(backend, &Service::RequestGetStatus, get_status);
  serve(backend, &Service::RequestGetRound, get_round);
  serve(backend, &Service::RequestGetArbiters, get_arbiters);
  serve(backend, &Service::RequestGetCheckpoint, get_checkpoint);
  serve(backend, &Service::RequestGetGenesis, get_genesis);
  serve(backend, &Service::RequestGetAncestry, get_ancestry);
}

}  // namespace arbiter::daemon
