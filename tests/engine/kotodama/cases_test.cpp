#include "tests/engine/kotodama/cases.h"

#include <algorithm>
#include <sstream>

#include "engine/codec/json.h"
#include "engine/ivm/format/disassembler.h"
#include "engine/kotodama/semantics/builtins.h"
#include "engine/kotodama/syntax/codes.h"
#include "tests/engine/kotodama/sandbox.h"
#include "tests/support/test_data.h"

namespace arbiter::kotodama {

std::vector<Case> read_cases(std::string_view file) {
  std::istringstream lines(testing::read_file(
      testing::project_path(fmt::format("tests/engine/kotodama/cases/{}.txt", file))));
  std::vector<Case> cases;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("== ")) {
      cases.push_back({line.substr(3)});
    } else if (line.size() > 1 && line[1] == ' ' && line.find_first_of(">|!@:") == 0) {
      cases.back().checks.push_back(line);
    } else if (!line.empty()) {
      cases.back().source += line + "\n";
    }
  }
  return cases;
}

namespace {

/// Removes and gives what comes before `separator`.
std::string take_until(std::string& text, std::string_view separator) {
  const std::string front = text.substr(0, text.find(separator));
  text.erase(0, front.size() + separator.size());
  return front;
}

std::string json_at(const codec::Value& root, std::string path) {
  const codec::Value* value = &root;
  while (value != nullptr && !path.empty()) {
    const std::string step = take_until(path, ".");
    value = value->list() ? &value->list()->at(std::stoul(step)) : value->map()->find(step);
  }
  return value == nullptr ? "absent" : codec::to_json(*value);
}

void check_case(const Case& each, Lints lints) {
  Sandbox sandbox(each.source, {.lints = lints});
  const std::vector<diagnostics::Diagnostic>& reported = sandbox.compilation().diagnostics;
  const auto count = [&](char kind) {
    return static_cast<size_t>(
        std::ranges::count(each.checks, kind, [](const std::string& check) { return check[0]; }));
  };
  ASSERT_FALSE(each.checks.empty());
  ASSERT_EQ(reported.size(), count('!')) << sandbox.report();
  ASSERT_EQ(sandbox.is_compiled(), !diagnostics::has_errors(reported));
  if (count(':') > 0) {
    ASSERT_EQ(sandbox.container().code.size(), count(':')) << disassemble(sandbox.container());
  }
  std::vector<std::string> transcript;
  size_t next_diagnostic = 0;
  size_t next_word = 0;
  for (const std::string& check : each.checks) {
    SCOPED_TRACE(check);
    std::string rest = check.substr(2);
    if (check[0] == '>') {
      const std::string entrypoint = take_until(rest, " ");
      transcript = sandbox.transcript(entrypoint, "[" + take_until(rest, "=> ") + "]");
      EXPECT_EQ(rest.starts_with("E_") ? transcript[0].substr(0, rest.size()) : transcript[0],
                rest);
    } else if (check[0] == '|') {
      const auto found = std::ranges::find(transcript, rest);
      ASSERT_TRUE(found != transcript.end()) << ::testing::PrintToString(transcript);
      if (rest.starts_with("call ")) transcript.erase(transcript.begin(), found + 1);
    } else if (check[0] == '!') {
      const diagnostics::Diagnostic& diagnostic = reported[next_diagnostic++];
      const auto at = diagnostics::position_of(each.source, diagnostic.span.begin);
      EXPECT_EQ(fmt::format("{}:{}", at.line, at.column), take_until(rest, " "));
      EXPECT_EQ(diagnostic.code, take_until(rest, " "));
      EXPECT_NE(diagnostic.message.find(rest), std::string::npos) << diagnostic.message;
    } else if (check[0] == '@') {
      const std::string path = take_until(rest, " ");
      EXPECT_EQ(json_at(sandbox.compilation().artifact->manifest, path), rest);
    } else {
      const std::string listed = ivm::disassemble(sandbox.container().code[next_word++], 0);
      EXPECT_EQ(listed.substr(0, rest.size()), rest) << disassemble(sandbox.container());
    }
  }
}

class KotodamaCases : public ::testing::TestWithParam<std::string_view> {};

TEST_P(KotodamaCases, Hold) {
  for (const Case& each : read_cases(GetParam())) {
    SCOPED_TRACE(each.title);
    check_case(each, GetParam() == "lints" ? Lints::kWarn : Lints::kSkip);
  }
}

INSTANTIATE_TEST_SUITE_P(Files, KotodamaCases, ::testing::ValuesIn(kCaseFiles),
                         [](const auto& file) { return std::string(file.param); });

TEST(KotodamaCodes, EachThatTheCompilerReportsHasACase) {
  std::string checks;
  for (const std::string_view file : {"errors", "lints"}) {
    for (const Case& each : read_cases(file)) {
      for (const std::string& check : each.checks) checks += check + " \n";
    }
  }
  for (const CodeEntry& entry :
       code_table().first(static_cast<size_t>(Code::kSeveralContracts) + 1)) {
    EXPECT_NE(checks.find(fmt::format(" {} ", entry.name)), std::string::npos) << entry.name;
  }
}

TEST(KotodamaCodes, EachTrapIsExplained) {
  for (const std::string_view name : ivm::kTrapNames) EXPECT_TRUE(find_code(name)) << name;
  EXPECT_EQ(find_code("e_assert"), find_code("E_ASSERT"));
  EXPECT_EQ(find_code("E_ASSER"), nullptr);
}

TEST(KotodamaManual, NamesEachCodeAndBuiltin) {
  const std::string manual = testing::read_file(testing::project_path("docs/kotodama.md"));
  for (const CodeEntry& entry :
       code_table().first(static_cast<size_t>(Code::kSeveralContracts) + 1)) {
    EXPECT_NE(manual.find(fmt::format("`{}`", entry.name)), std::string::npos) << entry.name;
  }
  for (const Builtin& builtin : builtin_table()) {
    const auto has = [&](char after) {
      return manual.find(fmt::format("`{}{}", builtin.name, after)) != std::string::npos;
    };
    EXPECT_TRUE(has('`') || has('(')) << builtin.name;
  }
}

TEST(KotodamaManual, ItsExamplesCompileWithoutLints) {
  std::string manual = testing::read_file(testing::project_path("docs/kotodama.md"));
  size_t examples = 0;
  for (take_until(manual, "```kotodama\n"); !manual.empty(); take_until(manual, "```kotodama\n")) {
    EXPECT_EQ(Sandbox(take_until(manual, "```"), {}).report(), "");
    ++examples;
  }
  EXPECT_GE(examples, 2U);
}

}  // namespace
}  // namespace arbiter::kotodama
