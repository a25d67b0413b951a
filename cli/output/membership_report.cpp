#include "cli/output/membership_report.h"

#include <algorithm>

#include "cli/output/console.h"
#include "cli/output/readable.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli {
namespace {

using ledger::Arbiter;

/// An approval of the present arbiters is a withdrawn one.
std::vector<ledger::StandingApproval> open_approvals(const Membership& membership) {
  std::vector<ledger::StandingApproval> open = membership.approvals;
  std::erase_if(open, [&](const ledger::StandingApproval& approval) {
    return readable_change(membership.roster.arbiters, approval.arbiters).empty();
  });
  return open;
}

codec::Map json_of(const Membership& membership) {
  codec::List arbiters;
  for (const Arbiter& arbiter : membership.roster.arbiters) {
    const auto evidence = membership.evidence.find(arbiter.public_key);
    arbiters.emplace_back(
        codec::Map{{"name", arbiter.name},
                   {"public_key", arbiter.public_key.hex()},
                   {"evidence_index",
                    evidence != membership.evidence.end() ? evidence->second : codec::Value()}});
  }
  codec::List approvals;
  for (const ledger::StandingApproval& approval : open_approvals(membership)) {
    approvals.emplace_back(codec::Map{{"approver", approval.approver.hex()},
                                      {"time_ms", approval.time_ms},
                                      {"arbiters", ledger::to_list(approval.arbiters)}});
  }
  return {{"generation", membership.roster.generation},
          {"quorum", membership.quorum},
          {"arbiters", std::move(arbiters)},
          {"approvals", std::move(approvals)}};
}

std::string text_of(const Membership& membership) {
  const std::vector<Arbiter>& arbiters = membership.roster.arbiters;
  std::vector<Row> rows = {{"NAME", "PUBLIC KEY", "EVIDENCE"}};
  for (const Arbiter& arbiter : arbiters) {
    const auto evidence = membership.evidence.find(arbiter.public_key);
    rows.push_back(
        {arbiter.name, arbiter.public_key.hex(),
         evidence != membership.evidence.end() ? fmt::format("entry {}", evidence->second) : "-"});
  }
  std::string text = fmt::format("{}, with a quorum of {}, in generation {}:\n{}",
                                 counted(arbiters.size(), "arbiter"), membership.quorum,
                                 membership.roster.generation, readable_table(rows));

  std::map<std::string, std::vector<std::string>> approvers_by_change;
  for (const ledger::StandingApproval& approval : open_approvals(membership)) {
    const auto approver = std::find_if(arbiters.begin(), arbiters.end(), [&](const Arbiter& one) {
      return one.public_key == approval.approver;
    });
    approvers_by_change[readable_change(arbiters, approval.arbiters)].push_back(
        approver != arbiters.end() ? approver->actor() : approval.approver.hex());
  }
  for (const auto& [change, approvers] : approvers_by_change) {
    text += fmt::format("\n\nProposed: {}\n  {} of {} approvals needed:", change, approvers.size(),
                        membership.quorum);
    for (const std::string& name : approvers) text += " " + diagnostics::printable(name);
  }
  return text;
}

}  // namespace

std::string readable_change(const std::vector<Arbiter>& from, const std::vector<Arbiter>& to) {
  std::string text;
  const auto add_each = [&](std::string_view verb, const auto& these, const auto& but_not_these) {
    for (const Arbiter& one : these) {
      if (std::find(but_not_these.begin(), but_not_these.end(), one) != but_not_these.end())
        continue;
      text += fmt::format("{}{} {}={}", text.empty() ? "" : ", ", verb,
                          diagnostics::printable(one.name), one.public_key.hex());
    }
  };
  add_each("add", to, from);
  add_each("remove", from, to);
  return text;
}

Status report_membership(const Membership& membership, bool json) {
  return json ? print_json(json_of(membership)) : print_line(text_of(membership));
}

}  // namespace arbiter::cli
