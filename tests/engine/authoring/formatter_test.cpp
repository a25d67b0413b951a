#include "engine/authoring/formatter.h"

#include <gtest/gtest.h>

#include "engine/kappa/lexer.h"
#include "tests/engine/authoring/samples.h"
#include "tests/support/test_data.h"

namespace arbiter::authoring {
namespace {

std::string formatter_sample(std::string_view name) {
  return testing::read_file(testing::project_path("tests/engine/authoring") / name);
}

TEST(Formatter, LaysOutTheSample) {
  EXPECT_EQ(*format_rules(formatter_sample("untidy.kappa")), formatter_sample("tidy.kappa"));
}

TEST(Formatter, RefusesWhatDoesNotParse) {
  EXPECT_FALSE(format_rules("rule A { guard: x < effects: admit }"));
  EXPECT_EQ(*format_rules(" \n"), "");
  EXPECT_EQ(*format_rules("# alone"), "# alone\n");
}

/// Puts other space between all tokens, and numbered comments in some of it.
std::string respaced(const std::string& source, kappa::Generator& generator,
                     std::vector<std::string>& comments) {
  static constexpr std::array kSpaces = {" ", " ", " ", " ", "  ", "\t", "\n", "\n\n\n", "\u00a0"};
  const size_t rarity = size_t{1} << generator.below(7);
  const size_t spaces = generator.below(2) == 0 ? 6 : kSpaces.size();
  kappa::Report report;
  std::string text;
  for (const kappa::Token& token : kappa::tokenize(source, report)) {
    text += kSpaces[generator.below(spaces)];
    for (int i = 0; i < 3 && generator.below(rarity) == 0; ++i) {
      comments.push_back(
          fmt::format("{} \"é }} // {};", generator.below(2) == 0 ? "#" : "//", comments.size()));
      text += comments.back() + " \n" + kSpaces[generator.below(kSpaces.size())];
    }
    text += token.text;
  }
  return text;
}

TEST(Formatter, KeepsEveryCommentAndTheHashAndIsIdempotent) {
  kappa::Generator generator(7);
  const std::string sample = formatter_sample("untidy.kappa");
  for (int round = 0; round < 200; ++round) {
    const std::string source = round % 3 == 0 ? sample : generator.ruleset();
    std::vector<std::string> comments;
    const std::string untidy = respaced(source, generator, comments);
    const std::string tidy = *format_rules(untidy);
    ASSERT_EQ(*format_rules(tidy), tidy) << untidy;
    ASSERT_EQ(tidy.find(" \n"), std::string::npos) << tidy;
    size_t at = 0;
    for (const std::string& comment : comments) {
      at = tidy.find(comment + "\n", at);
      ASSERT_NE(at, std::string::npos) << comment << " in\n" << tidy;
    }
    const auto before = kappa::Ruleset::load(source).ruleset;
    const auto after = kappa::Ruleset::load(tidy).ruleset;
    ASSERT_TRUE(before && after) << tidy;
    ASSERT_EQ(before->version(), after->version()) << tidy;
  }
}

}  // namespace
}  // namespace arbiter::authoring
