#include "engine/ledger/request.h"

#include <gmock/gmock.h>

namespace arbiter::ledger {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

std::string fault(const RequestFields& fields) {
  const Result<Request> request = parse_request(fields);
  return request ? "" : request.error().message;
}

std::string nested(size_t levels) {
  return R"({"a":)" + std::string(levels - 1, '[') + std::string(levels - 1, ']') + "}";
}

TEST(Request, NamesTheFieldThatIsWrong) {
  EXPECT_EQ(fault({}), "");
  EXPECT_EQ(fault({.tool = "a\xff"}), "tool: byte 2 is not UTF-8");
  EXPECT_THAT(fault({.event_json = "[1]"}), StartsWith("event_json: expected an object"));
  EXPECT_THAT(fault({.event_json = R"({"a":{"b":1,"b":2}})"}), StartsWith("event_json: "));
  EXPECT_THAT(fault({.rule_version = "abc"}), StartsWith("rule_version: "));
}

TEST(Request, IsHeldToItsLimits) {
  EXPECT_EQ(fault({.id = std::string(kMaxRequestNameBytes, 'x')}), "");
  EXPECT_THAT(fault({.id = std::string(kMaxRequestNameBytes + 1, 'x')}), HasSubstr("limit is 256"));
  EXPECT_EQ(fault({.event_json = nested(kMaxEventNesting)}), "");
  EXPECT_THAT(fault({.event_json = nested(kMaxEventNesting + 1)}), HasSubstr("32"));
  const auto event = [](size_t bytes) { return R"({"a":")" + std::string(bytes, 'x') + R"("})"; };
  EXPECT_EQ(fault({.event_json = event(65'500)}), "");
  EXPECT_THAT(fault({.event_json = event(65'536)}), HasSubstr("limit is 65536"));
}

TEST(Request, KeepsNumbersExactAndTextNormalThroughItsEncoding) {
  const std::string deepest = nested(kMaxEventNesting);
  for (const std::string& event :
       {std::string(R"({"a":0.70,"b":18446744073709551617})"), deepest}) {
    const Request request = *parse_request({.caller = "e\u0301", .event_json = event});
    std::string bytes;
    codec::CborWriter out(bytes);
    write_request(out, request);
    codec::CborReader in(bytes);
    EXPECT_EQ(codec::to_json(to_map(read_request(in))),
              "{\"caller\":\"\u00e9\",\"event\":" + event + "}");
    EXPECT_TRUE(in.finish());
  }
}

}  // namespace
}  // namespace arbiter::ledger
