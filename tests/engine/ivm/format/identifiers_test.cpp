#include "engine/ivm/format/identifiers.h"

#include <random>

#include "engine/ivm/format/norito.h"
#include "engine/ivm/format/stored.h"
#include "tests/support/test_data.h"

namespace arbiter::ivm {
namespace {

/// What comes back from a TLV that was made of `text`, or why none was.
std::string respelled(TlvType type, std::string_view text) {
  const auto value = tlv_from_text(type, text);
  if (!value) return value.error().message;
  const std::string envelope = encode_tlv(*value);
  return *tlv_to_text(*decode_tlv(envelope));
}

TEST(IvmTlv, HasUpstreamsLayoutAndNoticesEveryFlippedByte) {
  const std::string envelope = encode_tlv({TlvType::kBlob, "a"});
  EXPECT_EQ(codec::to_hex(envelope),
            "00060100000001618928aae63c84d87ea098564d1e03ad813f107add474e56aedd286349c0c03ea5");
  for (size_t i = 0; i < envelope.size(); ++i) {
    std::string changed = envelope;
    changed[i] ^= 0x40;
    EXPECT_FALSE(decode_tlv(changed)) << i;
    EXPECT_FALSE(decode_tlv(envelope.substr(0, i))) << i;
  }
  EXPECT_FALSE(decode_tlv(envelope + "x"));
}

TEST(IvmNorito, NoticesEveryFlippedByte) {
  const std::string frame = norito::encode_int(INT64_MIN);
  EXPECT_EQ(*norito::decode_int(frame), INT64_MIN);
  for (size_t i = 0; i < frame.size(); ++i) {
    std::string changed = frame;
    changed[i] ^= 1;
    EXPECT_FALSE(norito::decode_int(changed)) << i;
    EXPECT_FALSE(norito::decode_int(frame.substr(0, i))) << i;
  }
  EXPECT_EQ(Name::decode(frame).error().message, "a Norito frame of another type");
}

TEST(IvmIdentifiers, NamesAreNormalisedAndChecked) {
  EXPECT_EQ(respelled(Name::kType, "e\u0301"), "\u00e9");
  EXPECT_TRUE(Name::parse(std::string(kMaxNameBytes, 'a')));
  EXPECT_FALSE(Name::parse(std::string(kMaxNameBytes + 1, 'a')));
  for (const char* text :
       {"", "a b", "a\n", "a@b", "a#b", "a$b", "a\u3000b", "a\xc2\x9b", "\xff"}) {
    EXPECT_FALSE(Name::parse(text)) << text;
  }
  EXPECT_EQ(respelled(NftId::kType, "dragon$demo"), "dragon$demo");
  EXPECT_EQ(respelled(NftId::kType, "dragon"), "an NFT is written `name$domain`");
  EXPECT_EQ(respelled(DataSpaceId::kType, "0x10"), "16");
}

TEST(IvmIdentifiers, AnAssetsNameAndDomainGiveUpstreamsId) {
  const std::string rose = "aid:6872454e9c044641aa581ec5f3801619";
  EXPECT_EQ(respelled(AssetDefinitionId::kType, "rose#wonderland"), rose);
  EXPECT_EQ(respelled(AssetDefinitionId::kType, rose), rose);
  for (const char* text : {"rose", "rose#", "aid:6872", "aid:6872454E9C044641AA581EC5F3801619",
                           "aid:6872454e9c043641aa581ec5f3801619"}) {
    EXPECT_FALSE(AssetDefinitionId::parse(text)) << text;
  }
  AssetId holding = *AssetId::parse("rose#wonderland#ed0120" + std::string(64, 'A'));
  EXPECT_EQ(holding.definition.text(), rose);
  holding.dataspace = 7;
  EXPECT_EQ(*AssetId::parse(holding.text()), holding);
}

TEST(IvmIdentifiers, ReadsABase58Account) {
  EXPECT_EQ(AccountId::parse("6cmzPVPX944pj7vVyADRpma2DCcBUsG1mhz8VrXArhXaGsjvRUcnbVn")->key.hex(),
            "ce7fa46c9dce7ea4b125e2e36bdb63ea33073e7590ac92816ae1e861b7048b03");
  for (const char* text : {"", "alice@wonderland", "6cmzPVPX944pj7vVyADRpma2DCcB", "ed0120AB"}) {
    EXPECT_FALSE(AccountId::parse(text)) << text;
  }
}

TEST(IvmIdentifiers, AnyKeySurvivesI105AndAChangedDigitDoesNot) {
  std::mt19937_64 random(1);
  for (int i = 0; i < 300; ++i) {
    AccountId account;
    for (uint8_t& byte : account.key.bytes) byte = static_cast<uint8_t>(i == 0 ? 0 : random());
    std::string text = account.text();
    EXPECT_EQ(*AccountId::parse(text), account);
    EXPECT_EQ(*AccountId::decode(account.encode()), account);
    char& digit = text[text.find_first_of("23456789ABCDEFGH", 4 + random() % 20)];
    digit = digit == '2' ? '3' : '2';
    EXPECT_FALSE(AccountId::parse(text));
  }
}

TEST(IvmIdentifiers, PassesUpstreamsAddressVectors) {
  SKIP_WITHOUT_SHARED("vectors/iroha");
  const codec::Value file = testing::json(testing::read_file(
      testing::shared_path("vectors/iroha/fixtures/account/address_vectors.json")));
  const codec::Map& cases = *file.map()->find("cases")->map();
  int single_keys = 0;
  for (const codec::Value& vector : *cases.find("positive")->list()) {
    const codec::Map& spellings = *vector.map()->find("encodings")->map();
    const std::string& address = *spellings.find("i105_default")->text();
    const auto account = AccountId::parse(address);
    if (*vector.map()->find("category") != "single") {
      EXPECT_FALSE(account) << address;
      continue;
    }
    ASSERT_OK(account);
    ++single_keys;
    EXPECT_EQ("0x02000120" + account->key.hex(), *spellings.find("canonical_hex")->text());
    EXPECT_EQ(account->text(), address);
    EXPECT_EQ(*AccountId::parse(*spellings.find("i105_default_fullwidth")->text()), *account);
  }
  EXPECT_GT(single_keys, 0);
  for (const codec::Value& vector : *cases.find("negative")->list()) {
    // An arbiter has no network prefix of its own to insist on.
    const bool is_another_network = *vector.map()->find("case_id") == "i105-prefix-mismatch";
    const std::string& input = *vector.map()->find("input")->text();
    EXPECT_EQ(static_cast<bool>(AccountId::parse(input)), is_another_network) << input;
  }
}

TEST(IvmIdentifiers, ABodyThatDecodesAtAllHasOneCurrentLayout) {
  const std::vector<Tlv> samples = {
      to_tlv(AccountId()),           to_tlv(*AssetDefinitionId::parse("a#b")),
      to_tlv(*NftId::parse("a$b")),  to_tlv(*AssetId::parse("a#b")),
      to_tlv(*DomainId::parse("é")), to_tlv(*Json::parse(R"({"a": [1.5, "b"]})")),
      to_tlv(DataSpaceId{9})};
  std::mt19937_64 random(2);
  int decoded = 0;
  for (int i = 0; i < 10'000; ++i) {
    const Tlv& sample = samples[i % samples.size()];
    std::string body(*body_of(sample));
    body[random() % body.size()] ^= static_cast<char>(1 << random() % 8);
    if (random() % 8 == 0) body.resize(random() % body.size());
    const auto current = in_current_layout(tlv_from_body(sample.type, body));
    if (!current) continue;
    ++decoded;
    ASSERT_EQ(*in_current_layout(*current), *current);
  }
  EXPECT_GT(decoded, 500);
  EXPECT_LT(decoded, 5000);
}

TEST(IvmStored, ReadsKeysAndEntriesAsJson) {
  const Type name = {Type::Kind::kPointer, TlvType::kName};
  const Type integer = {Type::Kind::kInt};
  EXPECT_EQ(map_entry("m", integer, -3)->path, "m/-3");
  EXPECT_EQ(*key_to_json(integer, map_entry("m", -3).key), -3);
  EXPECT_EQ(*key_to_json(name, map_entry("m", name, "rose")->key), "rose");
  EXPECT_EQ(map_entry("m", integer, "3").error().message, "expected int, not a string");

  EXPECT_EQ(*stored_to_json(integer, std::nullopt), 0);
  EXPECT_EQ(*stored_to_json({Type::Kind::kBool}, norito::encode_int(1)), true);
  EXPECT_EQ(*stored_to_json({Type::Kind::kNumeric}, Numeric::parse("1.50")->encode()), "1.50");
  EXPECT_EQ(*stored_to_json(name, encode_tlv(to_tlv(Name{"rose"}))), "rose");
  EXPECT_FALSE(stored_to_json(name, norito::encode_int(1)));
}

}  // namespace
}  // namespace arbiter::ivm
