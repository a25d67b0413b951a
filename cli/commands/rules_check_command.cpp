#include <algorithm>

#include <fmt/format.h>

#include "cli/commands/commands.h"
#include "cli/commands/request_limits.h"
#include "cli/output/console.h"
#include "cli/output/readable.h"
#include "engine/authoring/cost.h"
#include "engine/authoring/fields.h"
#include "engine/authoring/syntax_tree.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

using authoring::RuleCost;

struct RulesCheckOptions {
  std::string rules;
  bool strict = false;
};

constexpr size_t kMaxReadersShown = 4;

std::string table_of_fields(const std::vector<authoring::FieldRead>& fields) {
  std::vector<Row> rows = {{"FIELD", "TYPE", "READ BY"}};
  for (const authoring::FieldRead& field : fields) {
    const size_t shown = std::min(field.rules.size(), kMaxReadersShown);
    std::string readers = fmt::to_string(fmt::join(std::span(field.rules).first(shown), ", "));
    if (shown < field.rules.size())
      readers += fmt::format(" and {} more", field.rules.size() - shown);
    rows.push_back({field.name, fmt::to_string(fmt::join(field.types, "; ")), readers});
  }
  return fields.empty() ? "  The rules read no field." : readable_table(rows);
}

std::string table_of_costs(const std::vector<RuleCost>& costs) {
  std::vector<Row> rows = {{"RULE, AS TRIED", fmt::format("OPS OF {}", kappa::kMaxIntegerOps),
                            fmt::format("DEPTH OF {}", kappa::kMaxCallDepth),
                            fmt::format("ARGUMENTS OF {}", kappa::kMaxArgCount), ""}};
  for (const RuleCost& cost : costs) {
    rows.push_back(
        {cost.rule,
         cost.integer_ops == RuleCost::kUnbounded ? "unbounded" : std::to_string(cost.integer_ops),
         std::to_string(cost.call_depth), std::to_string(cost.arg_count),
         cost.is_within_budget() ? "" : "over budget"});
  }
  return readable_table(rows);
}

codec::List json_of_fields(const std::vector<authoring::FieldRead>& fields) {
  codec::List list;
  for (const authoring::FieldRead& field : fields) {
    list.emplace_back(codec::Map{{"field", field.name},
                                 {"types", codec::List(field.types.begin(), field.types.end())},
                                 {"rules", codec::List(field.rules.begin(), field.rules.end())}});
  }
  return list;
}

codec::List json_of_costs(const std::vector<RuleCost>& costs) {
  codec::List list;
  for (const RuleCost& cost : costs) {
    const bool is_bounded = cost.integer_ops != RuleCost::kUnbounded;
    list.emplace_back(codec::Map{{"rule", cost.rule},
                                 {"integer_ops", is_bounded ? cost.integer_ops : codec::Value()},
                                 {"call_depth", cost.call_depth},
                                 {"arg_count", cost.arg_count},
                                 {"within_budget", cost.is_within_budget()}});
  }
  return list;
}

codec::List json_of_warnings(const std::vector<diagnostics::Diagnostic>& warnings,
                             std::string_view source) {
  codec::List list;
  for (const diagnostics::Diagnostic& warning : warnings) {
    const diagnostics::Position position = diagnostics::position_of(source, warning.span.begin);
    list.emplace_back(codec::Map{{"line", position.line},
                                 {"column", position.column},
                                 {"message", warning.message},
                                 {"help", warning.help}});
  }
  return list;
}

Result<ExitStatus> check_rules(const RulesCheckOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(host::RulesFile file, host::read_rules_file(options.rules));
  const kappa::Ruleset& rules = *file.ruleset;
  const kappa::Module module = authoring::syntax_tree_of(rules);
  const authoring::FieldSurvey survey = authoring::survey_fields(module, rules.source());
  const std::vector<RuleCost> costs = authoring::worst_case_costs(module, kRequestLimits);

  std::vector<diagnostics::Diagnostic> warnings = authoring::warnings_of(costs);
  warnings.insert(warnings.end(), survey.warnings.begin(), survey.warnings.end());
  if (!file.warnings.empty()) {
    // The file has them only as text.
    for (auto& one : kappa::Ruleset::load(rules.source()).diagnostics) warnings.push_back(one);
  }
  std::stable_sort(warnings.begin(), warnings.end(),
                   [](const auto& a, const auto& b) { return a.span.begin < b.span.begin; });
  const std::string name = host::display_name(options.rules);
  print_to_stderr(diagnostics::render(warnings, name, rules.source()));

  const std::string version = rules.version().hex();
  const bool fails = options.strict && !warnings.empty();
  ARBITER_TRY(global.json
                  ? print_json({{"rules", rules.rule_count()},
                                {"rule_version_hash", version},
                                {"fields", json_of_fields(survey.fields)},
                                {"costs", json_of_costs(costs)},
                                {"warnings", json_of_warnings(warnings, rules.source())}})
                  : print_line(fmt::format("{}: {}, {}, version {}\n\n{}\n\n{}", name,
                                           fails ? counted(warnings.size(), "warning") : "ok",
                                           counted(rules.rule_count(), "rule"), version,
                                           table_of_fields(survey.fields), table_of_costs(costs))));
  return fails ? ExitStatus::kAnswerIsNo : ExitStatus::kDone;
}

}  // namespace

Command rules_check_command() {
  const auto options = std::make_shared<RulesCheckOptions>();
  return {.name = "check",
          .summary = "Report a ruleset's errors and warnings, the fields it reads, and its costs",
          .examples = {"arbiter rules check limits.kappa"},
          .parameters = {{"FILE", "A file of kappa rules", &options->rules},
                         {"--strict", "Exit 1 when there is a warning", &options->strict}},
          .run = run_with(options, check_rules)};
}

}  // namespace arbiter::cli
