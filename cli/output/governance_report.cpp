#include "cli/output/governance_report.h"

#include <algorithm>

#include <unistd.h>

#include "cli/output/console.h"
#include "cli/output/parity_report.h"
#include "cli/output/readable.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/clock.h"

namespace arbiter::cli {
namespace {

using ledger::ProposalStatus;
using ledger::Terms;

constexpr size_t kShownHashDigits = 16;

std::vector<std::string> changed_terms(const Terms& from, const Terms& to) {
  std::vector<std::string> names;
  if (from.rules != to.rules) names.emplace_back("rules");
  if (from.corpus != to.corpus) names.emplace_back("corpus");
  if (from.mode != to.mode) names.emplace_back("mode");
  if (from.engine_version != to.engine_version) names.emplace_back("engine_version");
  return names;
}

std::string readable_terms_change(const Terms& from, const Terms& to) {
  std::string text;
  for (const std::string& name : changed_terms(from, to)) {
    text += text.empty() ? "" : ", ";
    text += name == "mode"             ? "mode " + to.mode
            : name == "engine_version" ? fmt::format("engine {}", to.engine_version)
                                       : name;
  }
  return text;
}

void add_terms(const Terms& terms, codec::Map& line) {
  line.set("mode", terms.mode);
  line.set("engine_version", terms.engine_version);
  line.set("rules_root", terms.rules.root.hex());
  line.set("rules_bytes", terms.rules.size_bytes);
  line.set("corpus_root", terms.corpus.root.hex());
  line.set("corpus_bytes", terms.corpus.size_bytes);
}

size_t count_approvals(const ProposalView& view) {
  return std::count_if(view.ballots.begin(), view.ballots.end(),
                       [](const BallotView& ballot) { return ballot.stance == "approved"; });
}

std::optional<RuleVersion> proposed_rule_version(const ProposalView& view) {
  if (!view.finding || view.finding->rule_version == RuleVersion()) return std::nullopt;
  return view.finding->rule_version;
}

codec::Map proposal_line(const ProposalView& view) {
  using Kind = ledger::Activation::Kind;
  const ledger::Proposal& proposal = view.proposal;
  const auto named = [&](Kind kind) {
    return proposal.activation.kind == kind ? proposal.activation.at : codec::Value();
  };
  codec::List ballots;
  for (const BallotView& ballot : view.ballots) {
    ballots.emplace_back(codec::Map{{"name", ballot.arbiter.name},
                                    {"public_key", ballot.arbiter.public_key.hex()},
                                    {"stance", ballot.stance},
                                    {"reason", ballot.reason},
                                    {"verdict", ballot.verdict},
                                    {"summary", ballot.summary}});
  }
  const std::vector<std::string> changes = changed_terms(view.base_terms, proposal.terms);
  const auto hash = proposed_rule_version(view);
  codec::Map line{{"proposal_id", view.id},
                  {"status", name_of(view.status)},
                  {"cause", view.cause},
                  {"closed_round_id", view.is_open() ? codec::Value() : view.closed_round},
                  {"index", view.index},
                  {"digest", proposal.digest().hex()},
                  {"proposer", view.proposer_name},
                  {"time_ms", proposal.time_ms},
                  {"base", proposal.base},
                  {"changes", codec::List(changes.begin(), changes.end())},
                  {"scope", proposal.scope},
                  {"round_id", named(Kind::kRound)},
                  {"epoch", named(Kind::kEpoch)},
                  {"note", proposal.note},
                  {"approvals", count_approvals(view)},
                  {"quorum", view.quorum},
                  {"ballots", std::move(ballots)},
                  {"rule_version_hash", hash ? hash->hex() : codec::Value()},
                  {"verdict", view.finding ? name_of(view.finding->kind) : ""},
                  {"summary", view.finding ? view.finding->summary() : ""},
                  {"parity", hash ? view.finding->parity.to_map() : codec::Value()}};
  add_terms(proposal.terms, line);
  return line;
}

std::string readable_standing(const ProposalView& view) {
  const std::string opening = fmt::format("Proposal {} is {}", view.id, name_of(view.status));
  switch (view.status) {
    case ProposalStatus::kUploading:
      return opening + ": parts of its texts have not come.";
    case ProposalStatus::kPending:
      return fmt::format("{}: it has {}, and needs {} from arbiters who find that it passes.",
                         opening, counted(count_approvals(view), "approval"), view.quorum);
    case ProposalStatus::kScheduled:
      return fmt::format("{}, and activates {}.", opening, view.proposal.activation.text());
    case ProposalStatus::kActivated:
      return fmt::format("Proposal {} activated in round {}, as version {}.", view.id,
                         view.closed_round, view.proposal.base + 1);
    default:
      return fmt::format("Proposal {} ended as {} in round {}, and changed nothing:\n{}", view.id,
                         name_of(view.status), view.closed_round, readable_block(view.cause));
  }
}

std::string readable_ballots(const ProposalView& view) {
  std::vector<Row> rows = {{"ARBITER", "FINDING", "STANCE", "REASON"}};
  const auto cell = [](const std::string& text) { return text.empty() ? "-" : text; };
  std::string dissent;
  for (const BallotView& ballot : view.ballots) {
    rows.push_back(
        {ballot.arbiter.actor(), cell(ballot.verdict), cell(ballot.stance), cell(ballot.reason)});
    if (!ballot.verdict.empty() && view.finding && ballot.summary != view.finding->summary())
      dissent += "\n" + readable_block(ballot.arbiter.actor() + ": " + ballot.summary);
  }
  return readable_table(rows) + dissent;
}

Status print_proposal(const ProposalView& view) {
  const ledger::Proposal& proposal = view.proposal;
  const auto hash = proposed_rule_version(view);
  const Record facts = {
      {"proposer", view.proposer_name},
      {"note", proposal.note},
      {"replaces", fmt::format("version {}", proposal.base)},
      {"changes", readable_terms_change(view.base_terms, proposal.terms)},
      {"scope",
       proposal.scope.empty() ? "none: no decision in the corpus may change" : proposal.scope},
      {"activation", proposal.activation.text()},
      {"rule_version_hash", hash ? hash->hex() : ""},
      {"digest", proposal.digest().hex()}};
  ARBITER_TRY(print_line(readable(facts) + "\n"));
  if (!view.ballots.empty()) ARBITER_TRY(print_line(readable_ballots(view) + "\n"));
  if (view.finding && view.finding->parity.cases > 0) {
    ARBITER_TRY(print_parity_report(view.finding->parity));
    ARBITER_TRY(print("\n"));
  } else if (view.finding && view.finding->summary() != view.cause) {
    ARBITER_TRY(print_line("Finding:\n" + readable_block(view.finding->summary()) + "\n"));
  }
  return print_line(readable_standing(view));
}

}  // namespace

Result<ExitStatus> report_proposal(const ProposalView& view, bool json) {
  ARBITER_TRY(json ? print_json(proposal_line(view)) : print_proposal(view));
  return view.is_lost() ? ExitStatus::kAnswerIsNo : ExitStatus::kDone;
}

Status report_proposals(std::span<const ProposalView> views, bool json) {
  std::vector<Row> rows = {
      {"ID", "STATUS", "PROPOSER", "CHANGES", "ACTIVATION", "FINDING", "APPROVALS", "NOTE"}};
  for (const ProposalView& view : views) {
    if (json) ARBITER_TRY(print_json(proposal_line(view)));
    rows.push_back({std::to_string(view.id), std::string(name_of(view.status)), view.proposer_name,
                    readable_terms_change(view.base_terms, view.proposal.terms),
                    view.proposal.activation.text(),
                    std::string(view.finding ? name_of(view.finding->kind) : "-"),
                    std::to_string(count_approvals(view)), view.proposal.note});
  }
  if (views.empty()) print_note("there is no such proposal; `arbiter propose` makes one");
  return json || views.empty() ? Status() : print_line(readable_table(rows));
}

Status report_versions(std::span<const ledger::Version> versions, bool json) {
  std::vector<Row> rows = {
      {"VERSION", "ROUNDS", "SINCE", "RULE_VERSION_HASH", "MODE", "ENGINE", "PROPOSAL", "CHANGED"}};
  for (size_t i = 0; i < versions.size(); ++i) {
    const ledger::Version& version = versions[i];
    const ledger::Version* next = i + 1 < versions.size() ? &versions[i + 1] : nullptr;
    if (json) {
      codec::Map line{{"version", version.number},
                      {"active", next == nullptr},
                      {"rule_version_hash", version.rule_version.hex()},
                      {"first_round_id", version.first_round},
                      {"last_round_id", next ? next->first_round - 1 : codec::Value()},
                      {"from_time_ms", version.first_time_ms},
                      {"until_time_ms", next ? next->first_time_ms : codec::Value()},
                      {"proposal_id", version.proposal_id ? version.proposal_id : codec::Value()}};
      add_terms(version.terms, line);
      ARBITER_TRY(print_json(std::move(line)));
    }
    rows.push_back({std::to_string(version.number),
                    next ? fmt::format("{} to {}", version.first_round, next->first_round - 1)
                         : fmt::format("from {}", version.first_round),
                    host::format_time(version.first_time_ms),
                    version.rule_version.hex().substr(0, kShownHashDigits), version.terms.mode,
                    std::to_string(version.terms.engine_version),
                    version.proposal_id ? std::to_string(version.proposal_id) : "genesis",
                    i > 0 ? readable_terms_change(versions[i - 1].terms, version.terms) : "-"});
  }
  return json ? Status() : print_line(readable_table(rows));
}

Status report_text(std::string_view name, std::string_view text, bool json) {
  if (json) {
    if (codec::find_invalid_utf8(text)) return invalid("the text is not UTF-8; leave out --json");
    return print_json({{std::string(name), text}});
  }
  if (isatty(STDOUT_FILENO) == 0) return print(text);
  while (!text.empty()) {
    const size_t end = std::min(text.find_first_of("\n\t"), text.size());
    ARBITER_TRY(print(diagnostics::printable(text.substr(0, end))));
    ARBITER_TRY(print(end < text.size() ? text.substr(end, 1) : "\n"));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return {};
}

}  // namespace arbiter::cli
