#include "engine/codec/cbor.h"

#include <algorithm>

#include "engine/codec/bytes.h"
#include "tests/support/test_data.h"

namespace arbiter::codec {
namespace {

bool is_well_formed(std::string_view bytes) {
  CborReader reader(bytes);
  reader.encoded();
  return static_cast<bool>(reader.finish());
}

std::string hex_field(const Value& object, std::string_view name) {
  return *from_hex(*object.map()->find(name)->text());
}

TEST(Cbor, PassesTheDagCborFixtures) {
  SKIP_WITHOUT_SHARED("vectors/dag-cbor");
  size_t plain = 0;
  for (const Value& fixture :
       testing::read_json_lines(testing::shared_path("vectors/dag-cbor/fixtures.jsonl"))) {
    SCOPED_TRACE(*fixture.map()->find("name")->text());
    const std::string block = hex_field(fixture, "hex");
    const List& uses = *fixture.map()->find("uses")->list();
    // Deliberate: nothing that is hashed holds a float. Links, bytes and integers past 64 bits
    // are well formed, but JSON has no such values, so only the other blocks are decoded.
    EXPECT_EQ(is_well_formed(block), std::count(uses.begin(), uses.end(), Value("float")) == 0);
    if (!uses.empty()) continue;
    ++plain;
    CborReader reader(block);
    const Value value = reader.value();
    ASSERT_OK(reader.finish());
    std::string again;
    CborWriter(again).value(value);
    EXPECT_EQ(to_hex(again), to_hex(block));
    EXPECT_EQ(to_json(value), hex_field(fixture, "dag_json_hex"));
  }
  EXPECT_EQ(plain, 48U);
}

TEST(Cbor, RefusesTheNegativeFixtures) {
  SKIP_WITHOUT_SHARED("vectors/dag-cbor");
  const auto fixtures =
      testing::read_json_lines(testing::shared_path("vectors/dag-cbor/negative.jsonl"));
  ASSERT_EQ(fixtures.size(), 2U);
  EXPECT_FALSE(is_well_formed(hex_field(fixtures[0], "hex")));
  EXPECT_FALSE(parse_json(hex_field(fixtures[1], "hex")));
}

TEST(Cbor, RefusesEveryOtherSpelling) {
  for (const char* hex : {"1801", "190001", "9fff", "7fff", "a2616201616102", "a10101", "61ff",
                          "f7", "f93c00", "0101", "82", "9bffffffffffffffff", ""}) {
    EXPECT_FALSE(is_well_formed(*from_hex(hex))) << hex;
  }
}

TEST(Cbor, KeepsDecimalsAsWritten) {
  const Value value = testing::json(R"({"big":18446744073709551616,"price":19.90,"n":-5})");
  std::string bytes;
  CborWriter(bytes).value(value);
  CborReader reader(bytes);
  EXPECT_EQ(reader.value(), value);
  ASSERT_OK(reader.finish());
}

TEST(Cbor, TakesTheSameNumbersAsJson) {
  for (const auto& [number, is_taken] : {std::pair("1.4e-999999999", true),
                                         {"1e+0000999999999", true},
                                         {"1e1000000000", false},
                                         {"1.4e-9223372036854775809", false}}) {
    std::string bytes;
    CborWriter(bytes).bytes(number);
    CborReader reader(bytes);
    reader.value();
    EXPECT_EQ(static_cast<bool>(reader.finish()), is_taken) << number;
    const auto read = parse_json(number);
    EXPECT_EQ(read ? to_json(*read) : read.error().message,
              is_taken ? number : "a number's exponent may have 9 digits");
  }
}

}  // namespace
}  // namespace arbiter::codec
