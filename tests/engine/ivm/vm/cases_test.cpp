// Runs the files in cases/. A case is `== its title`, a program, and lines that start with `=> `:
// first the result or the trap, then any other lines of its transcript, with all of its calls. The
// program is in the notation of assembler.h. In upstream.txt it is the file that the title names.

#include <sstream>

#include <gmock/gmock.h>

#include "tests/engine/ivm/vm/assembler.h"
#include "tests/engine/ivm/vm/recording_host.h"
#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

struct Case {
  std::string title;
  std::string source;
  std::vector<std::string> expected;
};

std::vector<Case> cases_in(const std::string& name) {
  std::istringstream lines(
      testing::read_file(testing::project_path("tests/engine/ivm/vm/cases/" + name + ".txt")));
  std::vector<Case> cases;
  for (std::string line; std::getline(lines, line);) {
    if (line.empty() || line.starts_with('#')) continue;
    if (line.starts_with("== ")) {
      cases.push_back({.title = line.substr(3)});
    } else if (line.starts_with("=> ")) {
      cases.back().expected.push_back(line.substr(3));
    } else {
      cases.back().source += line + "\n";
    }
  }
  return cases;
}

std::vector<std::string> calls_among(std::vector<std::string> lines) {
  std::erase_if(lines, [](const std::string& line) { return !line.starts_with("call "); });
  return lines;
}

void check_case(const Case& test, const std::string& file, Invocation invocation) {
  SCOPED_TRACE(test.title);
  const auto program = Program::load(file);
  ASSERT_OK(program);
  const std::vector<std::string> lines = transcript_of(**program, invocation);
  EXPECT_EQ(lines.front(), test.expected.at(0));
  for (size_t i = 1; i < test.expected.size(); ++i) {
    EXPECT_THAT(lines, ::testing::Contains(test.expected[i]));
  }
  EXPECT_EQ(calls_among(lines), calls_among(test.expected));
  invocation.single_step = true;
  EXPECT_EQ(transcript_of(**program, invocation), lines);
}

void check_cases(const std::string& name) {
  const std::vector<Case> cases = cases_in(name);
  ASSERT_FALSE(cases.empty());
  for (const Case& test : cases) {
    const TestProgram program = assemble(test.source);
    check_case(test, program.file(), program.invocation);
  }
}

TEST(IvmCases, Arithmetic) {
  check_cases("arithmetic");
}

TEST(IvmCases, ControlAndMetering) {
  check_cases("control");
}

TEST(IvmCases, Memory) {
  check_cases("memory");
}

TEST(IvmCases, VectorAndZkModes) {
  check_cases("modes");
}

TEST(IvmCases, Entrypoints) {
  check_cases("entrypoints");
}

TEST(IvmCases, PureSyscalls) {
  check_cases("syscalls");
}

TEST(IvmCases, Cryptography) {
  check_cases("crypto");
}

TEST(IvmCases, State) {
  check_cases("state");
}

TEST(IvmCases, EveryUpstreamProgramOfClassesT1AndT2RunsAsItsBytesSay) {
  SKIP_WITHOUT_SHARED("vectors/iroha");
  const auto read = [](const std::string& path) {
    return testing::read_file(testing::shared_path("vectors/iroha/" + path));
  };
  std::set<std::string> checked;
  for (const Case& test : cases_in("upstream")) {
    const std::string file = read(test.title);
    check_case(test, file, assemble(test.source).invocation);
    checked.insert(file);
  }
  std::istringstream classes(read("classes.tsv"));
  size_t programs = 0;
  for (std::string path, kind; std::getline(classes, path, '\t') && std::getline(classes, kind);) {
    if (!kind.starts_with("T1") && !kind.starts_with("T2")) continue;
    EXPECT_TRUE(checked.contains(read(path))) << path << " has no case, and is no copy of one";
    ++programs;
  }
  EXPECT_EQ(programs, 56U);
}

}  // namespace
}  // namespace arbiter::ivm
