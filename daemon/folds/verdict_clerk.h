#pragma once

#include <functional>
#include <map>
#include <memory>

#include "daemon/folds/fold_runner.h"
#include "daemon/replica/now.h"
#include "engine/folds/result_pages.h"
#include "storage/history.h"

namespace arbiter::daemon {

/// An arbiter's part in settling proofs: it has each pending one verified, and hands in its
/// verdict, the pieces of a result when its turn comes, and the timeout of a proof that is stuck.
/// What is left to do follows from the state, so a restart loses nothing. For one thread.
class VerdictClerk {
 public:
  struct Ports {
    const storage::History& history;
    std::function<void(FoldJob)> run;
    /// Hands in acts. From any thread, it then says whether all of them were recorded.
    std::function<void(std::vector<ledger::Request>, std::function<void(bool)>)> send;
    /// From any thread: runs a task on the clerk's, and then `tick`.
    std::function<void(std::function<void()>)> post;
    std::function<void(std::string_view)> warn;
  };

  VerdictClerk(Ports ports, const crypto::SigningKey& key) : ports_(std::move(ports)), key_(key) {}

  /// Throws what `storage::guarded` catches.
  void tick(Now now);

 private:
  struct Case {
    ledger::ProofRecord proof;
    int64_t seen_ms = 0;
    /// When we first saw that a quorum agrees, and how many pieces had come by then.
    std::optional<std::pair<int64_t, uint64_t>> agreed;
    std::optional<ledger::Verdict> verdict;  ///< Our own.
    std::shared_ptr<const folds::ResultPieces> pieces;
    std::shared_ptr<std::atomic<bool>> is_closed = std::make_shared<std::atomic<bool>>(false);
    bool is_verifying = false;
    bool is_sending = false;
    int64_t resend_ms = kNever;
  };

  void read_cases(Now now);
  void verify(Case& open);
  void conclude(uint64_t proof_id, const ledger::Verdict& verdict,
                std::shared_ptr<const folds::ResultPieces> pieces);
  std::vector<ledger::Request> acts_due(const Case& open, Now now) const;
  void send(Case& open, std::vector<ledger::Request> acts, Now now);

  Ports ports_;
  const crypto::SigningKey key_;
  std::map<uint64_t, Case> cases_;
  uint64_t revision_ = 0;
  crypto::Hash arbiter_set_;
  size_t arbiters_ = 0;
  std::optional<size_t> seat_;  ///< Our place among them.
};

}  // namespace arbiter::daemon
