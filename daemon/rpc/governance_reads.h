#pragma once

#include <optional>
#include <string>

#include "arbiter/v1/arbiter.pb.h"
#include "storage/history.h"

/// What the state says of proposals and versions. Functions run on any thread, and throw what
/// `storage::guarded` catches.
namespace arbiter::daemon {

Result<v1::Proposal> describe_proposal(const state::View& state, uint64_t id);
v1::ListProposalsReply list_proposals(const storage::History& history,
                                      const v1::ListProposalsRequest& request);
v1::ListVersionsReply list_versions(const storage::History& history,
                                    const v1::ListVersionsRequest& request);
Result<v1::Text> find_text(const storage::History& history, const v1::GetTextRequest& request);

/// Gives a proposal each time that it has changed, once the round of that change is certified.
class ProposalFollower {
 public:
  /// `history` must outlive this.
  ProposalFollower(const storage::History& history, uint64_t id) : history_(history), id_(id) {}

  Result<std::optional<v1::Proposal>> next();

 private:
  const storage::History& history_;
  uint64_t id_;
  std::optional<uint64_t> revision_;
  std::optional<v1::Proposal> held_;
  uint64_t held_round_id_ = 0;
  std::string last_given_;
};

}  // namespace arbiter::daemon
