#include "cli/cases/reports.h"

#include <algorithm>

#include "cli/output/json_lines.h"
#include "cli/output/readable.h"

namespace arbiter::cli::cases {
namespace {

using authoring::Coverage;
using diagnostics::printable;

/// `text` must be printable, but for its line breaks.
std::string as_xml(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    std::pair<std::string_view, std::string_view> next(text.substr(0, 1), text.substr(0, 1));
    for (const auto& [special, safe] : {std::pair("&", "&amp;"),
                                        {"<", "&lt;"},
                                        {">", "&gt;"},
                                        {"\"", "&quot;"},
                                        // XML has no way to hold these two.
                                        {"\xEF\xBF\xBE", "\\ufffe"},
                                        {"\xEF\xBF\xBF", "\\uffff"}}) {
      if (text.starts_with(special)) next = {special, safe};
    }
    escaped += next.second;
    text.remove_prefix(next.first.size());
  }
  return escaped;
}

std::string junit_counts(std::span<const CaseResult> results) {
  return fmt::format(R"(tests="{}" failures="{}" errors="0")", results.size(),
                     std::count_if(results.begin(), results.end(),
                                   [](const CaseResult& one) { return one.failure.has_value(); }));
}

std::string junit_case(const CaseResult& result) {
  const std::string start =
      fmt::format(R"(    <testcase name="{0}" classname="{1}" file="{1}" line="{2}")",
                  as_xml(printable(result.name)), as_xml(printable(result.file)), result.line);
  if (!result.failure) return start + "/>\n";
  return fmt::format(
      "{}>\n      <failure message=\"{}\">{}</failure>\n    </testcase>\n", start,
      as_xml(printable(result.failure->step + ", but found " + result.failure->found)),
      as_xml(readable_failure(result)));
}

codec::Map json_of_share(Coverage::Share share) {
  return {{"covered", share.covered}, {"total", share.total}, {"percent", share.percent()}};
}

}  // namespace

std::string readable_failure(const CaseResult& result) {
  const Failure& failure = *result.failure;
  std::string text =
      fmt::format("{}:{}: FAILED: {}\n  {}\n  found: {}", printable(result.file), failure.line,
                  printable(result.name), printable(failure.step), printable(failure.found));
  if (failure.decision) {
    text += fmt::format("\n  after: {}\n{}", printable(failure.request),
                        readable_block(readable(*failure.decision, true)));
  }
  return text;
}

codec::Map json_of(const CaseResult& result) {
  codec::Map line{{"case", result.name},
                  {"file", result.file},
                  {"line", result.line},
                  {"passed", !result.failure}};
  if (const std::optional<Failure>& failure = result.failure) {
    codec::Map shown{{"line", failure->line}, {"step", failure->step}, {"found", failure->found}};
    if (failure->decision) shown.set("decision", json_line(*failure->decision));
    line.set("failure", std::move(shown));
  }
  return line;
}

std::string coverage_summary(const Coverage& coverage) {
  const auto share = [](Coverage::Share one) {
    return fmt::format("{} of {} ({}%)", one.covered, one.total, one.percent());
  };
  return fmt::format("coverage: rules {}, terms {}", share(coverage.of_rules()),
                     share(coverage.of_terms()));
}

std::string readable_coverage(const Coverage& coverage) {
  using std::to_string;
  std::vector<Row> rows = {{"LINE", "TRUE", "FALSE", "GAP", "RULE OR TERM"}};
  for (const Coverage::Rule& rule : coverage.rules()) {
    rows.push_back({to_string(rule.line), to_string(rule.matched), "",
                    rule.matched == 0 ? "never matched" : "", rule.name});
    for (const Coverage::Term& term : rule.terms) {
      const char* gap = term.is_constant               ? ""
                        : term.held + term.failed == 0 ? "never tested"
                        : term.held == 0               ? "never true"
                        : term.failed == 0             ? "never false"
                                                       : "";
      rows.push_back({to_string(term.line), to_string(term.held), to_string(term.failed), gap,
                      "  " + term.text});
    }
  }
  return readable_table(rows);
}

codec::Map json_of(const Coverage& coverage) {
  codec::List rules;
  for (const Coverage::Rule& rule : coverage.rules()) {
    codec::List terms;
    for (const Coverage::Term& term : rule.terms) {
      terms.emplace_back(codec::Map{
          {"term", term.text}, {"line", term.line}, {"true", term.held}, {"false", term.failed}});
    }
    rules.emplace_back(codec::Map{
        {"rule", rule.name}, {"line", rule.line}, {"matched", rule.matched}, {"terms", terms}});
  }
  return {{"rules", json_of_share(coverage.of_rules())},
          {"terms", json_of_share(coverage.of_terms())},
          {"by_rule", std::move(rules)}};
}

std::string junit_of(const std::vector<CaseResult>& results) {
  std::string text = fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n",
                                 junit_counts(results));
  for (auto first = results.begin(); first != results.end();) {
    const auto last = std::find_if(first, results.end(),
                                   [&](const CaseResult& one) { return one.file != first->file; });
    text += fmt::format("  <testsuite name=\"{}\" {}>\n", as_xml(printable(first->file)),
                        junit_counts({first, last}));
    for (; first != last; ++first) text += junit_case(*first);
    text += "  </testsuite>\n";
  }
  return text + "</testsuites>\n";
}

}  // namespace arbiter::cli::cases
