#include <algorithm>

#include "cli/client/calls.h"
#include "cli/client/client.h"
#include "cli/client/wire.h"

namespace arbiter::cli {
namespace {

using ledger::ProposalStatus;

Result<ledger::Terms> read_terms(const v1::Terms& message) {
  const auto rules = crypto::Hash::from_bytes(message.rules().root());
  const auto corpus = crypto::Hash::from_bytes(message.corpus().root());
  if (!rules || !corpus || message.engine_version() > INT32_MAX) return malformed("version");
  return ledger::Terms{{*rules, message.rules().size_bytes()},
                       {*corpus, message.corpus().size_bytes()},
                       message.mode(),
                       static_cast<int>(message.engine_version())};
}

Result<ledger::Arbiter> read_member(const v1::Member& message) {
  const auto key = crypto::PublicKey::from_bytes(message.public_key());
  if (!key) return malformed("arbiter");
  return ledger::Arbiter{message.name(), *key};
}

Result<ProposalStatus> read_proposal_status(std::string_view name) {
  for (int number = 0; number <= static_cast<int>(ProposalStatus::kStale); ++number) {
    const auto status = static_cast<ProposalStatus>(number);
    if (name_of(status) == name) return status;
  }
  return malformed("status");
}

Result<ProposalView> read_proposal(const v1::Proposal& message) {
  using Kind = ledger::Activation::Kind;
  ARBITER_ASSIGN(const ledger::Arbiter proposer, read_member(message.proposer()));
  ProposalView view{.id = message.proposal_id(),
                    .index = message.index(),
                    .proposal = {.proposer = proposer.public_key,
                                 .time_ms = message.time_ms(),
                                 .base = message.base(),
                                 .scope = message.scope(),
                                 .note = message.note()},
                    .proposer_name = proposer.actor(),
                    .cause = message.cause(),
                    .closed_round = message.closed_round_id(),
                    .quorum = message.quorum()};
  ARBITER_ASSIGN(view.proposal.terms, read_terms(message.terms()));
  ARBITER_ASSIGN(view.base_terms, read_terms(message.base_terms()));
  ARBITER_ASSIGN(view.status, read_proposal_status(message.status()));
  const v1::Activation& when = message.activation();
  if (when.has_round_id()) view.proposal.activation = {Kind::kRound, when.round_id()};
  if (when.has_epoch()) view.proposal.activation = {Kind::kEpoch, when.epoch()};
  if (view.proposal.digest().view() != message.digest()) return malformed("proposal");
  for (const v1::Ballot& ballot : message.ballots()) {
    ARBITER_ASSIGN(ledger::Arbiter arbiter, read_member(ballot.arbiter()));
    view.ballots.push_back(
        {std::move(arbiter), ballot.stance(), ballot.reason(), ballot.verdict(), ballot.summary()});
  }
  std::sort(view.ballots.begin(), view.ballots.end(),
            [](const auto& a, const auto& b) { return a.arbiter.actor() < b.arbiter.actor(); });
  if (!message.has_finding()) return view;
  Result<ledger::Finding> finding = ledger::decode_finding(message.finding().canonical());
  if (!finding) return malformed("finding");
  view.finding = *std::move(finding);
  return view;
}

}  // namespace

Result<ProposalView> Client::proposal(uint64_t id) const {
  v1::GetProposalRequest message;
  message.set_proposal_id(id);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetProposal, message));
  return read_proposal(reply);
}

Result<ProposalView> Client::await_proposal(
    uint64_t id, const std::function<bool(const ProposalView&)>& is_awaited) const {
  v1::GetProposalRequest message;
  message.set_proposal_id(id);
  std::optional<ProposalView> last;
  bool has_come = false;
  const Status read = read_stream(*connection_, &Stub::WatchProposal, message, true,
                                  [&](const v1::Proposal& reply) -> Status {
                                    ARBITER_ASSIGN(last, read_proposal(reply));
                                    has_come = !last->is_open() || is_awaited(*last);
                                    // Only an error ends a stream from this side.
                                    return has_come ? Status(Error()) : Status();
                                  });
  if (has_come) return *std::move(last);
  if (read) return error(ErrorCode::kUnavailable, "the daemon ended the stream early");
  if (read.error().code != ErrorCode::kTimedOut || !last) return read.error();
  return error(ErrorCode::kTimedOut,
               "proposal {0} is still {1} after {2} s (see --timeout); `arbiter proposal show {0}` "
               "says what it lacks",
               id, name_of(last->status), connection_->timeout.count());
}

Result<std::vector<ProposalView>> Client::proposals(bool only_open) const {
  std::vector<ProposalView> listed;
  v1::ListProposalsRequest message;
  message.set_only_open(only_open);
  for (;; message.set_before(listed.back().id)) {
    ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::ListProposals, message));
    for (const v1::Proposal& one : reply.proposals()) {
      if (!listed.empty() && one.proposal_id() >= listed.back().id) return malformed("list");
      ARBITER_ASSIGN(listed.emplace_back(), read_proposal(one));
    }
    if (!reply.has_more() || reply.proposals().empty()) break;
  }
  std::reverse(listed.begin(), listed.end());
  return listed;
}

Result<std::vector<ledger::Version>> Client::versions() const {
  std::vector<ledger::Version> listed;
  for (v1::ListVersionsRequest message;; message.set_before(listed.back().number)) {
    ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::ListVersions, message));
    for (const v1::Version& one : reply.versions()) {
      const auto hash = RuleVersion::from_bytes(one.rule_version_hash());
      if (!hash || (!listed.empty() && one.version() + 1 != listed.back().number))
        return malformed("version");
      ARBITER_ASSIGN(ledger::Terms terms, read_terms(one.terms()));
      listed.push_back({one.version(), std::move(terms), *hash, one.first_round_id(),
                        one.first_time_ms(), one.proposal_id()});
    }
    if (!reply.has_more() || reply.versions().empty()) break;
  }
  if (listed.empty() || listed.back().number != 0) return malformed("list of versions");
  std::reverse(listed.begin(), listed.end());
  return listed;
}

Result<std::string> Client::text(const TextName& name) const {
  v1::GetTextRequest message;
  if (name.version) message.set_version(*name.version);
  if (name.proposal_id) message.set_proposal_id(*name.proposal_id);
  message.set_corpus(name.is_corpus);
  ARBITER_ASSIGN(const auto reply, call(*connection_, &Stub::GetText, message));
  return reply.text();
}

}  // namespace arbiter::cli
