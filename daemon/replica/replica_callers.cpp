#include <algorithm>

#include "daemon/replica/replica.h"
#include "storage/rewound_tables.h"

namespace arbiter::daemon {

using consensus::Finality;

void Replica::follow_entry(storage::RoundPtr round, uint64_t index, Submission asked) {
  answers_.follow_entry(std::move(round), index, std::move(asked));
  if (failure_) abandon(*failure_);
}

void Replica::await_tip(int64_t deadline_ms, std::function<void(const Status&)> done) {
  waits_.add({chain_.tip().stamp(), Finality::kQuorum, deadline_ms, std::move(done)});
}

void Replica::prove(std::string expression, Now now, int64_t deadline_ms,
                    Reply<ledger::StateProof> reply) {
  if (failure_) return reply(*failure_);
  const Result<bool> is_current = storage::guarded([&]() -> Result<bool> {
    if (ledger::is_question(expression)) return true;  // Its answer does not depend on the time.
    const ledger::Genesis& genesis = chain_.network().genesis;
    const int64_t then_ms = chain_.tip().time_ms;
    ARBITER_ASSIGN(const auto then, answer_query(expression, genesis, then_ms, chain_.state()));
    ARBITER_ASSIGN(
        const auto present,
        answer_query(expression, genesis, std::max(then_ms, now.wall_ms), chain_.state()));
    return then.value == present.value || role() == Role::kObserving || outdated_ || paused_;
  });
  if (!is_current) return reply(is_current.error());
  if (*is_current && !chain_.tip().is_opening())
    return prove_at_tip(expression, deadline_ms, std::move(reply));

  waits_.add({chain_.tip().stamp(), Finality::kHard, deadline_ms,
              [this, expression = std::move(expression), deadline_ms,
               reply = std::move(reply)](const Status& made) {
                made ? prove_at_tip(expression, deadline_ms, reply) : reply(made.error());
              }});
}

void Replica::prove_at_tip(const std::string& expression, int64_t deadline_ms,
                           Reply<ledger::StateProof> reply) {
  Result<ledger::StateProof> proof = storage::guarded([&] { return chain_.prove(expression); });
  if (!proof) return reply(proof.error());
  await_tip(deadline_ms, [&history = chain_.history(), proof = *std::move(proof),
                          reply = std::move(reply)](const Status& certified) mutable {
    reply(storage::guarded([&]() -> Result<ledger::StateProof> {
      if (!certified) return certified.error();
      ARBITER_ASSIGN(proof.round, history.signed_header(proof.round.header.round_id));
      const auto progress = history.progress();
      const auto handovers = handovers_before(*progress->handovers, proof.round.header.round_id);
      proof.handovers.assign(handovers.begin(), handovers.end());
      return std::move(proof);
    }));
  });
}

void Replica::freeze(int64_t deadline_ms, Reply<std::shared_ptr<const storage::Tables>> reply) {
  if (paused_) return reply(*paused_);
  const uint64_t certified_id = chain_.certified().header.round_id;
  std::optional<state::Diff> undo;
  attempt([&] {
    chain_.checkpoint();
    undo = undo_rounds(chain_.history().rounds(), chain_.tip().round_id, certified_id);
  });
  if (failure_) return reply(*failure_);
  // The tip's certificate may need the vote of the very arbiter that asks.
  if (undo && !chain_.certified().header.is_opening())
    return reply(rewind_tables(chain_.freeze(), certified_id, *std::move(undo)));
  if (chain_.tip().is_opening())
    return reply(error(ErrorCode::kNotFound, "there is no round to take a snapshot of"));
  await_tip(deadline_ms,
            [frozen = std::shared_ptr(chain_.freeze()), reply = std::move(reply)](
                const Status& certified) { certified ? reply(frozen) : reply(certified.error()); });
}

void Replica::forget_before(uint64_t round_id) {
  attempt([&] { chain_.forget_before(round_id); });
}

void Replica::drain(int64_t deadline_ms) {
  drain_deadline_ms_ = deadline_ms;
  if (!failure_) queue_.refuse(Error{ErrorCode::kUnavailable, "the arbiter is stopping"});
}

std::string Replica::obstacle() const {
  if (outdated_) return outdated_->message;
  if (paused_) return paused_->message;
  if (!chain_.uncertified().empty()) {
    const ledger::Header& next = chain_.uncertified().front();
    const consensus::ArbiterSet& voters = chain_.succession().arbiters_of(next.round_id);
    return fmt::format("there is no quorum, as round {} has {} of the {} votes that it needs",
                       next.round_id, certifier_.votes_for(next).size(), voters.quorum());
  }
  if (follower_ && follower_->state().kind != LogState::Kind::kFollowing) {
    return fmt::format("the log is {}: {}", name_of(follower_->state().kind),
                       follower_->state().detail);
  }
  if (lacks_witnesses_)
    return "there is no quorum, as too few arbiters are in touch to tell the time";
  return proposer_.load() != nullptr ? "the log has not given the batch back" : "the time ran out";
}

void Replica::expire(Now now) {
  const auto timed_out = [&] { return Error{ErrorCode::kTimedOut, obstacle()}; };
  const int64_t due_ms = paused_ ? INT64_MAX : now.steady_ms;
  std::vector<TicketPtr> expired = queue_.take_expired(due_ms);
  if (const Load* load = proposer_.load()) {
    for (const auto& [ticket, requests] : load->shares) {
      if (ticket && !ticket->answered && ticket->submission.deadline_ms <= due_ms)
        expired.push_back(ticket);
    }
  }
  if (!expired.empty()) {
    const Error cause = paused_ ? *paused_ : timed_out();
    for (const TicketPtr& ticket : expired) answers_.finish(*ticket, cause);
  }
  waits_.expire(now, timed_out);
}

void Replica::refuse_if_unable(Now now) {
  const auto unavailable = [](std::string_view why) {
    return Error{ErrorCode::kUnavailable, std::string(why)};
  };
  if (drain_deadline_ms_) {
    const bool is_busy =
        queue_.has_waiting() || proposer_.load() != nullptr || waits_.awaits_votes();
    if (is_busy && !drained_ && !has_stopped() && now.steady_ms < *drain_deadline_ms_) return;
    drained_ = true;
    abandon(unavailable("the arbiter is stopping"));
  } else if (has_diverged()) {
    abandon(unavailable("this arbiter has diverged from the network; ask another"));
  } else if (outdated_) {
    drop_unordered(*outdated_);
  } else if (role() == Role::kObserving || !follower_) {
    // Reads may still wait for finality.
    drop_unordered(unavailable(role() == Role::kObserving
                                   ? "this is an observer, which takes no requests; ask an arbiter"
                                   : "this arbiter has no etcd in its settings"));
  } else {
    queue_.refuse(std::nullopt);
  }
}

void Replica::drop_unordered(const Error& cause) {
  queue_.refuse(cause);
  std::vector<TicketPtr> dropped = queue_.take_expired(INT64_MAX);
  if (const Load* load = proposer_.load()) {
    for (const Load::Share& share : load->shares) {
      if (share.ticket) dropped.push_back(share.ticket);
    }
  }
  proposer_.give_up();
  for (const TicketPtr& ticket : answers_.take_placed()) dropped.push_back(ticket);
  for (const TicketPtr& ticket : dropped)
    failure_ ? answers_.fail(*ticket, cause) : answers_.finish(*ticket, cause);
}

void Replica::abandon(const Error& cause) {
  drop_unordered(cause);
  waits_.abandon(cause);
}

void Replica::update_status() {
  ReplicaStatus status{
      .role = role(), .arbiters = arbiters().keys().size(), .quorum = arbiters().quorum()};
  if (follower_) status.log = follower_->state();
  status.peers = describe_peers(chain_, table_, ports_.peers.links(), key_.public_key());
  if (divergence_) status.divergence = divergence_->status();
  if (divergence_without_round_) status.divergence = {*divergence_without_round_};

  if (status.role == Role::kDiverged) {
    status.detail = "to go on, restart it with --join and the address of another arbiter";
  } else if (outdated_) {
    status.detail = outdated_->message;
  } else if (catch_up_.is_stranded()) {
    status.detail = fmt::format("no peer holds round {}; restart it with --join",
                                chain_.certified().header.round_id + 1);
  } else if (status.role == Role::kAbstaining) {
    status.detail = fmt::format(
        "its key has signed up to round {}, which this data folder does not hold; it votes again "
        "once it has caught up",
        signer_.mark().round_id);
  } else if (status.role == Role::kVoting) {
    const size_t in_touch =
        1 + std::count_if(status.peers.begin(), status.peers.end(), [](const PeerStatus& peer) {
          return peer.is_arbiter && peer.link.connected;
        });
    if (in_touch < status.quorum) {
      status.detail =
          fmt::format("there is no quorum: {} of the {} arbiters that it takes are in touch",
                      in_touch, status.quorum);
    } else if (status.log && status.log->kind != LogState::Kind::kFollowing) {
      status.detail =
          "it is not following the log, so it cannot order requests or vote on new rounds";
    }
  }
  status_ = std::make_shared<ReplicaStatus>(std::move(status));
}

}  // namespace arbiter::daemon
