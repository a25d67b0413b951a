#include <filesystem>

#include "cli/cases/reports.h"
#include "cli/commands/commands.h"
#include "cli/documents/output_file.h"
#include "cli/output/console.h"
#include "cli/output/readable.h"
#include "host/files.h"

namespace arbiter::cli {
namespace {

struct RulesTestOptions {
  std::string rules;
  std::vector<std::string> cases;
  std::optional<std::string> only;
  std::optional<std::string> junit;
  std::optional<uint64_t> min_coverage;
  bool shows_coverage = false;
};

/// Either of `limits.kappa` and `limits.cases` leads to the other.
Result<RulesTestOptions> with_both_files(RulesTestOptions options) {
  std::filesystem::path path = options.rules;
  if (path.extension() == ".cases") {
    options.cases.insert(options.cases.begin(), options.rules);
    options.rules = path.replace_extension(".kappa");
  } else if (options.cases.empty()) {
    if (path == "-") return invalid("name a file of cases for the rules on standard input");
    options.cases = {path.replace_extension(".cases")};
  }
  if (options.min_coverage > 100U) return invalid("--min-coverage is a percentage, from 0 to 100");
  std::vector<std::string> inputs = options.cases;
  inputs.push_back(options.rules);
  for (const std::string& input : inputs) {
    std::error_code absent;
    if (options.junit && std::filesystem::equivalent(*options.junit, input, absent)) {
      return invalid("--junit would overwrite {}", host::display_name(input));
    }
  }
  return options;
}

Result<std::vector<cases::CaseResult>> run_cases(const RulesTestOptions& options,
                                                 cases::Runner& runner) {
  std::vector<cases::CaseResult> results;
  for (const std::string& path : options.cases) {
    ARBITER_ASSIGN(const cases::CaseFile file, cases::read_case_file(path));
    for (const cases::Case& one : file.cases) {
      if (options.only && one.name.find(*options.only) == std::string::npos) continue;
      ARBITER_ASSIGN(cases::CaseResult result, runner.run(file, one));
      results.push_back(std::move(result));
    }
  }
  if (results.empty()) return invalid("no case's name holds {}", diagnostics::quote(*options.only));
  return results;
}

Status write_junit(const std::string& path, const std::vector<cases::CaseResult>& results) {
  ARBITER_ASSIGN(const auto file, OutputFile::start(path));
  ARBITER_TRY(file->write(cases::junit_of(results)));
  return file->finish();
}

Result<ExitStatus> run_and_report(const RulesTestOptions& options, const GlobalOptions& global) {
  ARBITER_ASSIGN(const auto rules, load_rules(options.rules));
  cases::Runner runner(*rules);
  ARBITER_ASSIGN(std::vector<cases::CaseResult> results, run_cases(options, runner));

  size_t failed = 0;
  for (const cases::CaseResult& result : results) {
    failed += result.failure ? 1 : 0;
    if (global.json) ARBITER_TRY(print_json(cases::json_of(result)));
    if (!global.json && result.failure) ARBITER_TRY(print_line(readable_failure(result) + "\n"));
  }
  const authoring::Coverage& coverage = runner.coverage();
  const bool falls_short = std::min(coverage.of_rules().percent(), coverage.of_terms().percent()) <
                           options.min_coverage.value_or(0);
  const std::string summary = cases::coverage_summary(coverage);
  const std::string wanted = fmt::format("--min-coverage {}", options.min_coverage.value_or(0));
  if (global.json) {
    ARBITER_TRY(print_json({{"passed", failed == 0 && !falls_short},
                            {"cases", results.size()},
                            {"failed", failed},
                            {"coverage", cases::json_of(coverage)}}));
  } else {
    if (options.shows_coverage || falls_short) {
      ARBITER_TRY(print_line(cases::readable_coverage(coverage) + "\n"));
    }
    ARBITER_TRY(print_line(fmt::format("{}: {} passed, {} failed\n{}{}",
                                       counted(results.size(), "case"), results.size() - failed,
                                       failed, summary, falls_short ? ", below " + wanted : "")));
  }

  if (options.min_coverage) {
    results.push_back({host::display_name(options.rules), "coverage", 1});
    if (falls_short) results.back().failure = {.line = 1, .step = wanted, .found = summary};
  }
  if (options.junit) ARBITER_TRY(write_junit(*options.junit, results));
  return failed == 0 && !falls_short ? ExitStatus::kDone : ExitStatus::kAnswerIsNo;
}

Result<ExitStatus> test_rules(const RulesTestOptions& given, const GlobalOptions& global) {
  ARBITER_ASSIGN(const RulesTestOptions options, with_both_files(given));
  if (options.junit == "-") return invalid("--junit must name a file");
  Result<ExitStatus> status = run_and_report(options, global);
  if (status || !options.junit) return status;
  // Or an earlier run's report would stand for this one.
  const cases::Failure broken{.line = 1, .step = "the files load", .found = status.error().message};
  const Status written =
      write_junit(*options.junit, {{host::display_name(options.rules), "loading", 1, broken}});
  if (!written) print_error(written.error());
  return status;
}

}  // namespace

Command rules_test_command() {
  const auto options = std::make_shared<RulesTestOptions>();
  return {
      .name = "test",
      .summary = "Run cases on a ruleset, and report what they cover",
      .examples = {"arbiter rules test limits.kappa",
                   "arbiter rules test limits.kappa more.cases --min-coverage 90 --junit r.xml"},
      .parameters = {{"FILE", "A file of kappa rules", &options->rules},
                     {"CASES", "Files of cases (default: FILE, ending in .cases)", &options->cases},
                     {"--only TEXT", "Run the cases whose names hold this", &options->only},
                     {"--coverage", "List each rule and term", &options->shows_coverage},
                     {"--min-coverage PERCENT", "Fail when less of the rules or terms is covered",
                      &options->min_coverage},
                     {"--junit OUT", "Write a JUnit XML report", &options->junit}},
      .run = run_with(options, test_rules)};
}

}  // namespace arbiter::cli
