#include <algorithm>

#include "daemon/page/fields.h"
#include "daemon/page/reads.h"
#include "daemon/rpc/governance_reads.h"
#include "engine/codec/bytes.h"
#include "engine/codec/text.h"

namespace arbiter::daemon::page {
namespace {

constexpr int kMaxShownVersions = 50;
constexpr size_t kMaxShownSourceBytes = size_t{256} << 10;

std::string name_or_key(const v1::Member& member) {
  return member.name().empty() ? codec::to_hex(member.public_key()) : member.name();
}

codec::List changes_of(const v1::Terms& old, const v1::Terms& terms) {
  codec::List changes;
  if (terms.rules().root() != old.rules().root()) changes.emplace_back("the rules");
  if (terms.corpus().root() != old.corpus().root()) changes.emplace_back("the corpus");
  if (terms.mode() != old.mode()) changes.emplace_back("the mode, to " + terms.mode());
  if (terms.engine_version() != old.engine_version())
    changes.emplace_back(fmt::format("the engine, to {}", terms.engine_version()));
  return changes;
}

std::string activation_text(const v1::Activation& when) {
  if (when.has_round_id()) return fmt::format("in round {}", when.round_id());
  if (when.has_epoch()) return fmt::format("in epoch {}", when.epoch());
  return "once a quorum approves";
}

codec::Map proposal_of(const v1::Proposal& proposal) {
  codec::List ballots;
  for (const v1::Ballot& ballot : proposal.ballots()) {
    ballots.emplace_back(codec::Map{{"arbiter", name_or_key(ballot.arbiter())},
                                    {"stance", ballot.stance()},
                                    {"reason", ballot.reason()},
                                    {"verdict", ballot.verdict()}});
  }
  return {{"proposal_id", proposal.proposal_id()},
          {"status", proposal.status()},
          {"cause", proposal.cause()},
          {"proposer", name_or_key(proposal.proposer())},
          {"time_ms", proposal.time_ms()},
          {"base", proposal.base()},
          {"changes", changes_of(proposal.base_terms(), proposal.terms())},
          {"scope", proposal.scope()},
          {"activation", activation_text(proposal.activation())},
          {"note", proposal.note()},
          {"quorum", proposal.quorum()},
          {"ballots", std::move(ballots)},
          {"verdict", proposal.finding().verdict()},
          {"summary", proposal.finding().summary()}};
}

}  // namespace

/// The latest versions and proposals, the latest first.
Result<codec::Map> read_versions(const Sources& sources, const HttpRequest&) {
  const v1::ListVersionsReply listed = list_versions(sources.history, {});
  codec::List versions;
  for (int i = 0; i < std::min(listed.versions_size(), kMaxShownVersions); ++i) {
    const v1::Version& version = listed.versions(i);
    versions.emplace_back(
        codec::Map{{"version", version.version()},
                   {"rule_version_hash", codec::to_hex(version.rule_version_hash())},
                   {"mode", version.terms().mode()},
                   {"engine_version", version.terms().engine_version()},
                   {"first_round_id", version.first_round_id()},
                   {"first_time_ms", version.first_time_ms()},
                   {"proposal_id", version.proposal_id()}});
  }
  const v1::ListProposalsReply latest = list_proposals(sources.history, {});
  codec::List proposals;
  for (const v1::Proposal& proposal : latest.proposals())
    proposals.emplace_back(proposal_of(proposal));
  return codec::Map{{"versions", std::move(versions)}, {"proposals", std::move(proposals)}};
}

/// The rules of a version or a proposal; with neither, the active ones.
Result<codec::Map> read_source(const Sources& sources, const HttpRequest& request) {
  ARBITER_ASSIGN(const auto version, number_parameter(request, "version"));
  ARBITER_ASSIGN(const auto proposal, number_parameter(request, "proposal"));
  if (version && proposal) return invalid("give a version or a proposal, not both");
  v1::GetTextRequest asked;
  if (version) asked.set_version(*version);
  if (proposal) asked.set_proposal_id(*proposal);
  ARBITER_ASSIGN(const v1::Text found, find_text(sources.history, asked));
  // A proposal's text is shown before anyone has checked it.
  if (const auto offset = codec::find_invalid_utf8(found.text()))
    return invalid("these rules are not UTF-8, from byte {}", *offset);
  return codec::Map{{"source", shortened(found.text(), kMaxShownSourceBytes)},
                    {"is_whole", found.text().size() <= kMaxShownSourceBytes}};
}

}  // namespace arbiter::daemon::page
