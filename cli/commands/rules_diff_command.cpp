#include <array>

#include "cli/cases/writer.h"
#include "cli/commands/commands.h"
#include "cli/commands/request_limits.h"
#include "cli/documents/founding.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/authoring/diff.h"

namespace arbiter::cli {
namespace {

using authoring::Difference;

struct RulesDiffOptions {
  std::string before;
  std::string after;
  std::optional<uint64_t> effort;
  bool as_cases = false;
};

constexpr uint64_t kMaxDiffEffort = 1000;
/// For people. --json and --cases give them all.
constexpr size_t kMaxDiffItemsShown = 20;
constexpr size_t kMaxDiffLineBytes = 400;

std::string_view heading_of(authoring::Change change) {
  static constexpr std::array<std::string_view, 5> kHeadings = {
      "now admitted", "now denied", "other effects", "denied for another reason",
      "denied with another message"};
  return kHeadings.at(static_cast<size_t>(change));
}

std::string shortened_line(std::string line) {
  if (line.size() <= kMaxDiffLineBytes) return line;
  size_t end = kMaxDiffLineBytes;
  while ((line[end] & 0xC0) == 0x80) --end;
  return line.substr(0, end) + "... (--cases gives it whole)";
}

std::string readable_difference(const Difference& difference, size_t number) {
  std::string text;
  for (const std::string& step : cases::written_steps(difference.scenario)) {
    text += shortened_line(step) + "\n";
  }
  for (const auto& [label, decision] :
       {std::pair("old", &difference.before), {"new", &difference.after}}) {
    const Outcome outcome = outcome_of(*decision);
    text += fmt::format("{}: {}{}\n", label, cases::written_outcome(outcome, true),
                        outcome.effects.empty() ? "" : ", " + cases::written_effects(outcome));
  }
  return fmt::format("{}. {}\n{}\n", number, heading_of(difference.change), readable_block(text));
}

/// It passes on the new rules, and fails on the old.
std::string difference_as_case(const Difference& difference, size_t number) {
  std::string text = fmt::format("case {}. {}\n", number, heading_of(difference.change));
  for (const std::string& step : cases::written_steps(difference.scenario))
    text += "  " + step + "\n";
  const Outcome after = outcome_of(difference.after);
  text += fmt::format(
      "  # was {}\n  expect {}\n",
      diagnostics::printable(cases::written_outcome(outcome_of(difference.before), false)),
      cases::written_outcome(after, false));
  return after.admitted ? text + "  expect " + cases::written_effects(after) + "\n" : text;
}

std::string readable_doubt(const authoring::Doubt& doubt) {
  const auto side = [](std::string_view version, const std::optional<std::string>& rule) {
    return rule->empty() ? fmt::format("no {} rule matches", version)
                         : fmt::format("the {} rule {} decides", version, *rule);
  };
  return fmt::format("cannot tell where {}{}: {}", side("old", doubt.old_rule),
                     doubt.new_rule ? " and " + side("new", doubt.new_rule) : "", doubt.cause);
}

codec::Map json_of_diff(const authoring::RulesDiff& diff) {
  codec::List differences;
  for (const auto& [change, scenario, before, after] : diff.differences) {
    codec::List state;
    for (const kappa::Premise& premise : scenario.state) state.emplace_back(kappa::print(premise));
    const ledger::Request request{
        .caller = scenario.caller, .tool = scenario.tool, .event = scenario.event};
    differences.emplace_back(codec::Map{{"change", name_of(change)},
                                        {"request", ledger::to_map(request)},
                                        {"given", std::move(state)},
                                        {"mode", scenario.mode},
                                        {"time_ms", scenario.now_ms},
                                        {"epoch", scenario.epoch},
                                        {"old", json_line(Decision{outcome_of(before)})},
                                        {"new", json_line(Decision{outcome_of(after)})}});
  }
  codec::List doubts;
  const auto or_null = [](const auto& rule) { return rule ? codec::Value(*rule) : codec::Value(); };
  for (const authoring::Doubt& doubt : diff.doubts) {
    doubts.emplace_back(codec::Map{{"old_rule", or_null(doubt.old_rule)},
                                   {"new_rule", or_null(doubt.new_rule)},
                                   {"cause", doubt.cause}});
  }
  return {{"verdict", diff.is_equivalent()       ? "equivalent"
                      : diff.differences.empty() ? "undecided"
                                                 : "different"},
          {"differences", std::move(differences)},
          {"undecided", std::move(doubts)}};
}

std::string conclusion_of(const authoring::RulesDiff& diff) {
  if (diff.is_equivalent()) {
    return "equivalent: proved to give the same outcome and effects on every request and state";
  }
  if (diff.differences.empty()) return "undecided: no difference was found, and no proof";
  return fmt::format("different: {}, each confirmed by running both versions{}",
                     counted(diff.differences.size(), "example"),
                     diff.doubts.empty() ? "" : "; there may be more");
}

Status print_diff(const authoring::RulesDiff& diff, bool as_cases) {
  const size_t most = as_cases ? SIZE_MAX : kMaxDiffItemsShown;
  for (size_t i = 0; i < std::min(diff.differences.size(), most); ++i) {
    const Difference& difference = diff.differences[i];
    ARBITER_TRY(print_line(as_cases ? difference_as_case(difference, i + 1)
                                    : readable_difference(difference, i + 1)));
  }
  const std::string mark = as_cases ? "# " : "";
  for (size_t i = 0; i < std::min(diff.doubts.size(), most); ++i) {
    ARBITER_TRY(print_line(mark + readable_doubt(diff.doubts[i])));
  }
  if (diff.differences.size() > most || diff.doubts.size() > most) {
    ARBITER_TRY(print_line(fmt::format("only the first {} are shown; --cases gives all", most)));
  }
  return print_line(mark + conclusion_of(diff));
}

Result<ExitStatus> diff_rule_files(const RulesDiffOptions& options, const GlobalOptions& global) {
  const uint64_t factor = options.effort.value_or(1);
  if (factor < 1 || factor > kMaxDiffEffort)
    return invalid("--effort is from 1 to {}", kMaxDiffEffort);
  if (options.as_cases && global.json) return invalid("give --cases or --json, not both");
  if (options.before == "-" && options.after == "-") {
    return invalid("only one version can come from standard input");
  }
  ARBITER_ASSIGN(const auto before, load_rules(options.before));
  ARBITER_ASSIGN(const auto after, load_rules(options.after));
  authoring::DiffEffort effort;
  effort.for_a_rule *= static_cast<int64_t>(factor);
  effort.in_all *= static_cast<int64_t>(factor);
  const authoring::RulesDiff diff = authoring::diff_rules(*before, *after, kRequestLimits, effort);
  ARBITER_TRY(global.json ? print_json(json_of_diff(diff)) : print_diff(diff, options.as_cases));
  return diff.is_equivalent() ? ExitStatus::kDone : ExitStatus::kAnswerIsNo;
}

}  // namespace

Command rules_diff_command() {
  const auto options = std::make_shared<RulesDiffOptions>();
  return {
      .name = "diff",
      .summary = "Build requests that two versions decide differently, or prove there are none",
      .examples = {"arbiter rules diff limits.kappa stricter.kappa",
                   "arbiter rules diff limits.kappa stricter.kappa --cases > change.cases"},
      .parameters = {{"OLD", "A file of kappa rules", &options->before},
                     {"NEW", "Another version of them", &options->after},
                     {"--cases", "Print the differences as cases for `rules test`",
                      &options->as_cases},
                     {"--effort N", "Search N times as long before giving up", &options->effort}},
      .run = run_with(options, diff_rule_files)};
}

}  // namespace arbiter::cli
