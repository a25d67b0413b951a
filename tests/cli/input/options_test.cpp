#include <string>
#include <vector>

#include "tests/cli/input/read_requests.h"

namespace arbiter::cli::input {
namespace {

TEST(Arguments, OnlyPlainNumbersAreNumbers) {
  EXPECT_EQ(read_options({.fields = {"a=-12", "b=0.50", "c=007", "d=1e3", "e=+1", "f=", "g=x=y",
                                     "h=9007199254740993", "i=true"}}),
            R"({"event":{"a":-12,"b":0.50,"c":"007","d":"1e3","e":"+1","f":"","g":"x=y",)"
            R"("h":9007199254740993,"i":"true"}})");
}

TEST(Arguments, NameTheInputsAndNest) {
  EXPECT_EQ(
      read_options({.fields = {"caller=1.0", "tool=e\xCC\x81", "to.id=4"}, .id = "r1"}),
      "{\"caller\":\"1.0\",\"event\":{\"to\":{\"id\":4}},\"id\":\"r1\",\"tool\":\"\xC3\xA9\"}");
}

TEST(Arguments, ALeadingEventIsTheEventItself) {
  EXPECT_EQ(read_options({.fields = {"event.a.b=3", "event.caller=x", "event.event=1"}}),
            R"({"event":{"a":{"b":3},"caller":"x","event":1}})");
}

TEST(Arguments, AreRefusedWithTheCause) {
  const std::vector<std::pair<RequestOptions, std::string>> cases = {
      {{}, "give either --file"},
      {{.file = "f", .fields = {"a=1"}}, "give either --file"},
      {{.fields = {"requests.csv"}}, "goes after --file"},
      {{.fields = {"a=1", "a=2"}}, "\"a\" is given twice"},
      {{.fields = {"tool=a", "tool=b"}}, "\"tool\" is given twice"},
      {{.fields = {"a=1", "a.b=2"}}, "\"a\" already holds a value"},
      {{.fields = {"a=\xFF"}}, "is not UTF-8"},
      {{.fields = {"a=1"}, .id = ""}, "--id is empty"},
      {{.fields = {"a=1"}, .id = "x", .id_prefix = "y"}, "only one of"},
      {{.fields = {"a=1"}, .rule_version = "12"}, "--rule-version: "},
      {{.fields = {"a=1"}, .decimal_mark = "dot"}, "point or comma"},
  };
  for (const auto& [options, cause] : cases) {
    EXPECT_THAT(read_options(options), is_refused_with(cause));
  }
}

TEST(Amendments, AddToEveryRequest) {
  EXPECT_EQ(read_content("from\n6\n\n7\n",
                         {.set = {"tool=rate", "v=2"}, .caller_field = "from", .id_prefix = "x-"}),
            R"({"caller":"6","event":{"from":6,"v":2},"id":"x-1","tool":"rate"})"
            "\n"
            R"({"caller":"7","event":{"from":7,"v":2},"id":"x-2","tool":"rate"})");
  EXPECT_EQ(read_content("o.n\n18446744073709551617\n", {.id_field = "o.n"}),
            R"({"event":{"o":{"n":18446744073709551617}},"id":"18446744073709551617"})");
}

TEST(Amendments, NeverReplaceOrGuess) {
  EXPECT_THAT(read_content("a,b\n1,\n1,2\n", {.set = {"b=3"}}),
              is_refused_with("line 3: --set: \"b\" is given twice"));
  EXPECT_THAT(read_content("a,b\n1,2\n1,\n", {.caller_field = "b"}),
              is_refused_with("line 3: --caller-field: the request has no field \"b\""));
  EXPECT_THAT(read_content("caller,b\nann,bob\n", {.caller_field = "b"}),
              is_refused_with("already has the caller \"ann\""));
  EXPECT_THAT(read_content(R"({"id":"r"})", {.id_prefix = "p"}),
              is_refused_with("already has the id \"r\""));
  EXPECT_THAT(read_content("{}\n{}", {.id = "r"}), is_refused_with("--id is for one request"));
}

TEST(Time, IsReadOnlyForAnOfflineRun) {
  EXPECT_EQ(read_content(R"({"time_ms":5})", {.takes_time = true}), R"({"time_ms":5})");
  EXPECT_EQ(read_content("time_ms\n5\n", {.takes_time = true}),
            R"({"event":{"time_ms":5},"time_ms":5})");
  EXPECT_EQ(read_content("time_ms\n5\n"), R"({"event":{"time_ms":5}})");
  EXPECT_THAT(read_content(R"({"time_ms":-1})", {.takes_time = true}),
              is_refused_with("must be an integer from 0"));
}

}  // namespace
}  // namespace arbiter::cli::input
