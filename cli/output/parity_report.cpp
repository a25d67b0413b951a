#include "cli/output/parity_report.h"

#include <algorithm>
#include <array>
#include <map>

#include "cli/output/console.h"
#include "cli/output/readable.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli {
namespace {

using diagnostics::printable;

std::string parity_verdict(const ledger::ParityOutcome& outcome) {
  return verdict_of(
      {outcome.reason == kappa::Reason::kNone, outcome.rule, std::string(name_of(outcome.reason))});
}

template <typename Found>
std::string parity_contrast(const Found& found) {
  static constexpr std::array<std::string_view, 4> kLabels = {
      "in the scope", "OUTSIDE THE SCOPE", "THE SCOPE CANNOT BE EVALUATED", "THE EFFECTS DIFFER"};
  return fmt::format("{} -> {}: {}", parity_verdict(found.before), parity_verdict(found.after),
                     kLabels.at(static_cast<size_t>(found.difference)));
}

std::string parity_case(const ledger::ParityCase& one, std::string_view noun) {
  std::string text = fmt::format("  {} {}: {}\n", noun, one.number, printable(one.request));
  const auto add = [&](std::string_view label, const std::string& detail) {
    if (!detail.empty()) text += fmt::format("    {}: {}\n", label, printable(detail));
  };
  const bool shows_effects = one.difference == ledger::ParityDifference::kEffects;
  if (shows_effects || one.before.reason != kappa::Reason::kNone) add("old", one.before_detail);
  if (shows_effects || one.after.reason != kappa::Reason::kNone) add("new", one.after_detail);
  add("scope", one.scope_fault);
  return text;
}

std::string parity_counts(const ledger::ParityReport& report) {
  std::string text =
      fmt::format("Of {}, the new rules would have denied {} and admitted {}",
                  counted(report.cases, "request"), report.newly_denied, report.newly_admitted);
  text += " that the old ones did not.\n";
  if (report.denied_differently > 0) {
    text +=
        fmt::format("Both deny {} by another rule or for another reason, which parity allows.\n",
                    counted(report.denied_differently, "request"));
  }
  return text;
}

}  // namespace

Status print_parity_report(const ledger::ParityReport& report,
                           std::span<const ledger::ParityCase> examples, std::string_view noun) {
  std::map<uint64_t, const ledger::ParityCase*> known;
  for (const ledger::ParityCase& one : examples) known.emplace(one.number, &one);
  for (const ledger::ParityCase& one : report.failures) known.emplace(one.number, &one);

  std::string text = parity_counts(report);
  uint64_t ungrouped = report.diverged() + report.effects_differ;
  for (const ledger::ParityGroup& group : report.groups) {
    text += fmt::format("\n{} {}\n", group.count, parity_contrast(group));
    for (const uint64_t number : group.examples) {
      const auto found = known.find(number);
      text += found != known.end() ? parity_case(*found->second, noun)
                                   : fmt::format("  {} {}\n", noun, number);
    }
    ungrouped -= std::min(group.count, ungrouped);
  }
  if (ungrouped > 0) text += fmt::format("\n{} differ in other ways\n", ungrouped);
  for (const ledger::ParityCase& one : report.failures) {
    const auto holds_it = [&](const ledger::ParityGroup& group) {
      return group.difference == one.difference && group.before == one.before &&
             group.after == one.after;
    };
    if (std::none_of(report.groups.begin(), report.groups.end(), holds_it))
      text += fmt::format("{}\n{}", parity_contrast(one), parity_case(one, noun));
  }
  return print_line(
      report.passed() ? text + "\nparity passes"
                      : fmt::format("{}\nparity fails: {} outside the scope, {} with other effects",
                                    text, report.out_of_scope, report.effects_differ));
}

}  // namespace arbiter::cli
