#include <string>
#include <vector>

#include "tests/cli/input/read_requests.h"

namespace arbiter::cli::input {
namespace {

TEST(JsonRequests, ReadsLinesArraysAndIndentedObjects) {
  for (const char* file : {
           "{\"caller\":\"ann\"}\n{\"id\":7}\n",
           "\xEF\xBB\xBF{\"caller\":\"ann\"}\r\n\r\n\xEF\xBB\xBF{\"id\":7}",
           " [ {\"caller\":\"ann\"} ,\n {\"id\":\"7\"} ]\n",
           "[{\"caller\":\"ann\"}]\n[]\n[{\"id\":7}]",
           "{\n  \"caller\": \"ann\",\n  \"event\": null\n}\n{\n  \"id\": 7\n}\n",
       }) {
    EXPECT_EQ(read_content(file), "{\"caller\":\"ann\"}\n{\"id\":\"7\"}") << file;
  }
}

TEST(JsonRequests, KeepsNumbersExact) {
  const std::string line = R"({"event":{"a":9007199254740993,"b":18446744073709551617,"c":0.10}})";
  EXPECT_EQ(read_content(line), line);
}

TEST(JsonRequests, RefusesWithTheLineAndTheCause) {
  const std::string deep = std::string(32, '[') + std::string(32, ']');
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"{}\n\n{\"amount\":1}", "requests: line 3: unknown key \"amount\""},
      {"{\"amount\":null}", "its fields go under \"event\""},
      {"{}\n{\"event\":{\"a\":{\"b\":1,\"b\":2}}}", "the key \"b\" appears twice"},
      {"{}\n{\"tool\":\"x\"\n{}", "in the object that starts on line 2"},
      {"{}\n{\"tool\":x}", "line 2, column 9: not valid JSON"},
      {"[{},\n3]", "line 2: expected an object, not an integer"},
      {"[{}\n{}]", "line 2, column 1: expected , or ]"},
      {"[{}", "the array is never closed"},
      {"[]", "there are no requests"},
      {"{\"event\":[]}", "\"event\" must be an object, not a list"},
      {"{\"caller\":true}", "\"caller\" must be a string or an integer"},
      {"{\"rule_version\":\"ab\"}", "64 lower-case hex digits"},
      {"{\"time_ms\":5}", "only for `arbiter rules run`"},
      {"{}\n{\"caller\":\"" + std::string(257, 'x') + "\"}", "line 2: "},
      {"{}\n{\"event\":{\"a\":\"" + std::string(70'000, 'x') + "\"}}", "line 2: "},
      {"{}\n{\"event\":{\"a\":" + deep + "}}", "line 2: "},
      {"Requests\n{\"a\":1}\n{\"a\":2}", "line 1, column 1: not valid JSON"},
  };
  for (const auto& [file, cause] : cases) EXPECT_THAT(read_content(file), is_refused_with(cause));
}

}  // namespace
}  // namespace arbiter::cli::input
