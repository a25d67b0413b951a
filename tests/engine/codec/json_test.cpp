#include "engine/codec/json.h"

#include <set>

#include <gmock/gmock.h>

#include "engine/codec/bytes.h"
#include "tests/support/test_data.h"

namespace arbiter::codec {
namespace {

using ::testing::HasSubstr;
using testing::json;

TEST(Json, PassesTheParsingSuite) {
  SKIP_WITHOUT_SHARED("vectors/json-parsing");
  // Deliberate: of two equal keys neither may win silently.
  const std::set<std::string> refused = {"y_object_duplicated_key",
                                         "y_object_duplicated_key_and_value"};
  const auto cases =
      testing::read_json_lines(testing::shared_path("vectors/json-parsing/cases.jsonl"));
  ASSERT_EQ(cases.size(), 316U);
  for (const Value& one : cases) {
    const std::string& name = *one.map()->find("name")->text();
    const std::string& expected = *one.map()->find("expect")->text();
    const auto parsed = parse_json(*from_hex(*one.map()->find("hex")->text()));
    if (parsed) {
      EXPECT_EQ(json(to_json(*parsed)), *parsed) << name;
    }
    if (expected == "either") continue;
    EXPECT_EQ(static_cast<bool>(parsed), expected == "accept" && !refused.contains(name)) << name;
  }
}

TEST(Json, NumbersStayExact) {
  EXPECT_EQ(json("9007199254740993"), Value(9007199254740993));
  EXPECT_EQ(json("[100.0,1e2,10000e-2,-0]"), json("[100,100,100,0]"));
  EXPECT_EQ(json("-9223372036854775808"), Value(INT64_MIN));
  EXPECT_EQ(json("9223372036854775808"), Value(Decimal{"9223372036854775808"}));
  EXPECT_EQ(to_json(json("0.70")), "0.70");
}

TEST(Json, ScalingFloors) {
  EXPECT_EQ(scale_number("19.999", 2)->floor, 1999);
  EXPECT_EQ(scale_number("-0.001", 2)->floor, -1);
  EXPECT_FALSE(scale_number("1e17", 2));
}

TEST(Json, RefusesARepeatedKeyAtAnyDepthAndInAnySpelling) {
  for (const char* text :
       {R"({"a":1,"a":1})", R"([{"x":{"a":1,"b":2,"a":3}}])", R"({"\u00e9":1,"e\u0301":2})"}) {
    const auto parsed = parse_json(text);
    ASSERT_FALSE(parsed) << text;
    EXPECT_THAT(parsed.error().message, HasSubstr("twice"));
  }
}

TEST(Json, LimitsNesting) {
  const auto nested = [](size_t depth) {
    return std::string(depth, '[') + std::string(depth, ']');
  };
  EXPECT_TRUE(parse_json(nested(kMaxNesting)));
  EXPECT_FALSE(parse_json(nested(kMaxNesting + 1)));
  EXPECT_FALSE(parse_json(nested(100000)));
}

TEST(Json, IsCanonical) {
  EXPECT_EQ(to_json(json(R"({ "b": "e\u0301\n", "aa": [true, null] })")),
            "{\"aa\":[true,null],\"b\":\"\u00e9\\n\"}");
}

}  // namespace
}  // namespace arbiter::codec
