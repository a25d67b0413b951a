#pragma once

#include <optional>

#include "daemon/replica/answers.h"
#include "daemon/replica/catch_up.h"
#include "daemon/replica/certifier.h"
#include "daemon/replica/log_follower.h"
#include "daemon/replica/proposer.h"
#include "daemon/replica/replica_status.h"
#include "daemon/replica/round_server.h"
#include "daemon/replica/trigger_alarm.h"
#include "storage/guarded.h"

namespace arbiter::daemon {

/// `step` must be called at least this often.
inline constexpr int64_t kTickMs = 50;

/// One arbiter or observer. It has no thread, clock, file or socket of its own, so the daemon and
/// the simulation run the same code. It is for one thread, but for `queue().push`.
class Replica {
 public:
  /// All must outlive the replica.
  struct Ports {
    storage::Chain& chain;
    Sequencer* log;  ///< Null for an observer that hears only from peers.
    Peers& peers;
    Signer::SaveMark save_mark;
    DivergenceReport::SaveBundle save_bundle;
    std::function<void(std::string_view)> warn;
  };

  struct Options {
    size_t queue_limit = kDefaultQueueLimit;
    bool start_log = false;  ///< Founds a log where the network's has gone.
  };

  Replica(Ports ports, const crypto::SigningKey& key, const consensus::SigningMark& mark,
          Options options);

  /// Hears peers, runs what is ordered, proposes, writes, and only then votes and answers. True
  /// when more work is ready at once.
  bool step(Now now);

  AdmissionQueue& queue() { return queue_; }
  const AdmissionQueue& queue() const { return queue_; }

  // Each of these needs a `step` after it.
  /// `asked` has no items, and gets one result.
  void follow_entry(storage::RoundPtr round, uint64_t index, Submission asked);
  /// Makes a round first, if time alone has changed the value since the last one.
  void prove(std::string expression, Now now, int64_t deadline_ms, Reply<ledger::StateProof> reply);
  /// Gives tables whose saved state is that of the last certified round, or of one that soon is.
  void freeze(int64_t deadline_ms, Reply<std::shared_ptr<const storage::Tables>> reply);
  /// Refuses new work, and gives what was taken until then to finish.
  void drain(int64_t deadline_ms);
  bool is_drained() const { return drained_; }
  /// While there is a cause, it runs no more rounds, and that is the answer to all requests.
  void pause(std::optional<Error> cause) { paused_ = std::move(cause); }
  /// As Chain::forget_before.
  void forget_before(uint64_t round_id);

  /// Storage has failed. All that waited, and all that comes later, gets an error.
  const std::optional<Error>& failure() const { return failure_; }
  Role role() const;
  /// Of a round that is not yet certified.
  bool has_voted_for(uint64_t round_id) const {
    return !failure_ && signer_.has_voted_for(round_id);
  }
  /// As of the last tick.
  const std::shared_ptr<const ReplicaStatus>& status() const { return status_; }

 private:
  template <typename Work>
  void attempt(const Work& work);

  // In replica.cpp, the rounds.
  bool run_rounds();
  void run_record(ledger::LogRecord record);
  void run_certified(ledger::CertifiedBatch round);
  Status stage(ledger::LogRecord record, ledger::Signatures signatures);
  void propose(Now now);
  bool wants_empty_round(int64_t time_ms);
  bool commit();
  void tick(Now now);
  const consensus::ArbiterSet& arbiters() const;
  bool has_diverged() const { return certifier_.conflict() || divergence_without_round_; }
  bool has_stopped() const { return has_diverged() || outdated_ || paused_; }

  // In replica_peers.cpp, the talk with peers.
  bool hear_peers(Now now);
  void hear(const crypto::PublicKey& sender, Message message, Now now);
  void send_votes(std::vector<consensus::SignedBallot> votes);
  void repeat_votes_if_stuck(Now now);
  void send_heartbeats(Now now);

  // In replica_callers.cpp, what callers and operators see.
  void prove_at_tip(const std::string& expression, int64_t deadline_ms,
                    Reply<ledger::StateProof> reply);
  void await_tip(int64_t deadline_ms, std::function<void(const Status&)> done);
  void expire(Now now);
  void refuse_if_unable(Now now);
  void drop_unordered(const Error& cause);
  void abandon(const Error& cause);
  std::string obstacle() const;
  void update_status();

  Ports ports_;
  storage::Chain& chain_;
  const crypto::SigningKey key_;
  AdmissionQueue queue_;
  PeerTable table_;
  Signer signer_;
  Certifier certifier_{chain_};
  CatchUp catch_up_{chain_, table_, ports_.peers};
  RoundServer round_server_{chain_.history(), ports_.peers};
  Proposer proposer_{chain_, key_};
  FinalityWaits waits_;
  TriggerAlarm alarm_{chain_, key_.public_key()};
  Answers answers_{chain_.history(), signer_, queue_, waits_};
  std::optional<LogFollower> follower_;
  std::optional<DivergenceReport> divergence_;
  std::optional<ledger::Difference> divergence_without_round_;
  std::optional<Error> outdated_;  ///< Why this program cannot run the next round.
  std::optional<Error> paused_;

  bool log_is_read_ = false;  ///< To its end, as far as we know.
  bool lacks_witnesses_ = false;
  int64_t ticked_ms_ = kNever;
  int64_t beat_ms_ = kNever;
  int64_t junk_warned_ms_ = kNever;
  std::pair<uint64_t, int64_t> stuck_since_;  ///< The last certified round, and a time.
  crypto::Hash announced_arbiters_;
  std::optional<int64_t> drain_deadline_ms_;
  bool drained_ = false;
  std::optional<Error> failure_;
  std::shared_ptr<const ReplicaStatus> status_;
};

template <typename Work>
void Replica::attempt(const Work& work) {
  if (failure_) return;
  const Status done = storage::guarded([&] {
    work();
    return Status();
  });
  if (done) return;
  failure_ = done.error();
  abandon(error(ErrorCode::kUnavailable, "the arbiter has stopped: {}", failure_->message));
}

}  // namespace arbiter::daemon
