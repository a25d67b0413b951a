#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/documents/founding.h"
#include "cli/input/miscased_fields.h"
#include "cli/output/console.h"
#include "cli/output/decision_report.h"
#include "cli/output/query_report.h"
#include "engine/ledger/offline_ledger.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

constexpr const char* kRulesHelp = "A file of kappa rules";

struct HashOptions {
  std::string rules;
  std::optional<uint64_t> engine_version;
};

struct RunOptions {
  std::string rules;
  std::optional<std::string> genesis;
  input::RequestOptions requests{.takes_time = true};
};

Result<ExitStatus> hash_rules(const HashOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const int engine_version, engine_version_from(options.engine_version));
  ARBITER_ASSIGN(const std::string source, host::read_rules_source(options.rules));
  ARBITER_ASSIGN(const auto file, host::load_rules_source(source, options.rules, engine_version));
  print_to_stderr(file.warnings);
  const std::string version = file.ruleset->version().hex();
  ARBITER_TRY(global.json ? print_json({{"rule_version_hash", version}}) : print_line(version));
  return ExitStatus::kDone;
}

Result<ExitStatus> evaluate(const Expression& expression, const GlobalOptions& global) {
  const ledger::Genesis defaults;
  ARBITER_ASSIGN(const auto result, kappa::evaluate_query(expression.text, defaults.context_at(0),
                                                          state::MemoryState()));
  return report_query(answer_of(result), global.json);
}

Result<Decision> decide(ledger::OfflineLedger& offline, input::LocatedRequest& located) {
  ARBITER_ASSIGN(const auto answer, offline.admit(std::move(located.request),
                                                  located.time_ms.value_or(offline.time_ms())));
  return Decision{outcome_of(answer.outcome),
                  Placement{answer.round_id, answer.index, answer.repeated}};
}

Result<ExitStatus> run_rules(const RunOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const auto rules, load_rules(options.rules));
  ARBITER_ASSIGN(Draft draft, read_draft(options.genesis));
  // A running network's genesis has rules too; the ones to try are those that were named.
  draft.fields.erase("rules");
  ARBITER_ASSIGN(const ledger::Network network, found_network(draft, *rules, unused_key(), 0));
  ARBITER_ASSIGN(const auto source, input::RequestSource::open(options.requests));
  for (const std::string& note : input::notes_on_miscased_fields(source, rules->fields_read())) {
    print_note(note);
  }

  ledger::OfflineLedger offline(network);
  DecisionReport report(source, {global.json});
  ARBITER_TRY(source.for_each([&](input::LocatedRequest& located) {
    return report.add(located.line, decide(offline, located));
  }));
  return report.finish();
}

Command hash_subcommand() {
  const auto options = std::make_shared<HashOptions>();
  return {.name = "hash",
          .summary = "Print a ruleset's rule_version_hash",
          .examples = {"arbiter rules hash limits.kappa"},
          .parameters = {{"FILE", kRulesHelp, &options->rules},
                         {"--engine-version N", "The network's engine (default: 1)",
                          &options->engine_version}},
          .run = run_with(options, hash_rules)};
}

Command eval_subcommand() {
  const auto expression = std::make_shared<Expression>();
  return {.name = "eval",
          .summary = "Print an expression's value on an empty state",
          .examples = {"arbiter rules eval 'decay(1000, 150, 2)'"},
          .parameters = {{"EXPR", "A kappa expression", expression.get()}},
          .run = run_with(expression, evaluate)};
}

Command run_subcommand() {
  const auto options = std::make_shared<RunOptions>();
  return {.name = "run",
          .summary = "Decide requests in memory, as `admit` would; each may carry time_ms",
          .examples = {"arbiter rules run limits.kappa --file calls.jsonl",
                       "arbiter rules run limits.kappa caller=alice tool=search"},
          .parameters = with_request_parameters(
              {{"FILE", kRulesHelp, &options->rules},
               {"--genesis DRAFT", "The opening state and settings, as JSON", &options->genesis}},
              options->requests),
          .run = run_with(options, run_rules)};
}

}  // namespace

Command rules_command() {
  return {.name = "rules",
          .summary = "Check and try rules, with no daemon",
          .examples = {"arbiter rules check limits.kappa"},
          .subcommands = {rules_check_command(), rules_test_command(), rules_fmt_command(),
                          rules_diff_command(), hash_subcommand(), eval_subcommand(),
                          run_subcommand(), rules_parity_command()}};
}

}  // namespace arbiter::cli
