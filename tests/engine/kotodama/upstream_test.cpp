#include <sstream>

#include "engine/kotodama/syntax/codes.h"
#include "tests/engine/kotodama/sandbox.h"
#include "tests/support/test_data.h"

namespace arbiter::kotodama {
namespace {

Sandbox sample(const std::string& path) {
  return Sandbox(testing::read_file(testing::shared_path("vectors/iroha/" + path)));
}

TEST(KotodamaUpstream, TheSamplesCompile) {
  SKIP_WITHOUT_SHARED("vectors/iroha/classes.tsv");
  std::istringstream rows(testing::read_file(testing::shared_path("vectors/iroha/classes.tsv")));
  size_t count = 0;
  for (std::string path, kind; std::getline(rows, path, '\t') && std::getline(rows, kind);) {
    if (!kind.starts_with("K1") && !kind.starts_with("K2")) continue;
    EXPECT_EQ(sample(path).report(), "") << path;
    ++count;
  }
  EXPECT_EQ(count, 54U);
}

TEST(KotodamaUpstream, TheSamplesMeanWhatTheySay) {
  SKIP_WITHOUT_SHARED("vectors/iroha/classes.tsv");
  EXPECT_EQ(sample("crates/ivm/docs/examples/10_meta_header.ko").container().header,
            (ivm::Header{.zk = true, .vector = true, .vector_length = 8, .max_cycles = 2000}));
  EXPECT_EQ(sample("crates/kotodama_lang/src/samples/tuple_return_demo.ko").call(""), "[4,6]");
  // It registers, mints, and transfers once and then for each amount from 369 to 1337.
  const std::string account = fmt::format("\"{}\"", ivm::RecordingHost::kAuthority);
  const auto lines =
      sample("crates/ivm/tests/data/mfc.ko").transcript("", fmt::format("[{0},{0}]", account));
  EXPECT_EQ(lines[0], "null");
  EXPECT_EQ(
      std::ranges::count_if(lines, [](const auto& line) { return line.starts_with("call "); }),
      3 + 969);
}

/// The lines from the one that starts with `first` to the next that is a closing brace alone.
std::string block_of(const std::string& text, std::string_view first) {
  const size_t begin = text.find(fmt::format("\n{}", first));
  return text.substr(begin, text.find("\n}\n", begin) + 3 - begin);
}

TEST(KotodamaSpecification, ItsExamplesWork) {
  SKIP_WITHOUT_SHARED("specs/kotodama.txt");
  const std::string text = testing::read_file(testing::shared_path("specs/kotodama.txt"));

  Sandbox counter(block_of(text, "seiyaku ") + "kotoage fn read() -> int { return counter; }");
  for (const char* entry : {"hajimari", "inc", "inc"}) EXPECT_EQ(counter.call(entry), "null");
  EXPECT_EQ(counter.call("read"), "2");
  EXPECT_EQ(counter.container().header,
            (ivm::Header{.zk = true, .vector = true, .max_cycles = ivm::kDefaultMaxCycles}));

  const std::string table = block_of(text, "kotoba {");
  const Compilation unbounded =
      compile(table + "fn f(m: Map<int, int>) { for (k, v) in m {} }", {.language = "en"});
  EXPECT_NE(table.find('"' + unbounded.diagnostics.at(0).message + '"'), std::string::npos);

  const Sandbox woken("seiyaku A { kotoage fn run() {}" + block_of(text, "register_trigger ") +
                      "}");
  ASSERT_EQ(woken.report(), "");
  const ivm::Trigger& trigger = woken.container().interface->triggers.at(0);
  EXPECT_EQ(trigger.repeats, 2U);
  EXPECT_TRUE(trigger.authority.has_value());
  EXPECT_EQ(trigger.metadata.size(), 3U);
}

TEST(KotodamaSpecification, EachCodeThatItNamesIsExplained) {
  SKIP_WITHOUT_SHARED("specs/kotodama.txt");
  const std::string text = testing::read_file(testing::shared_path("specs/kotodama.txt"));
  size_t count = 0;
  for (size_t at = 0, end = 0; at < text.size(); at = end + 1) {
    end =
        std::min(text.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789", at), text.size());
    const std::string word = text.substr(at, end - at);
    if (!word.starts_with("E_") && !word.starts_with("E0")) continue;
    EXPECT_TRUE(find_code(word)) << word;
    ++count;
  }
  EXPECT_GE(count, 20U);
}

}  // namespace
}  // namespace arbiter::kotodama
