#include "engine/ivm/schema/schema.h"

#include <random>

#include <gmock/gmock.h>

#include "engine/codec/json.h"
#include "engine/crypto/sha256.h"
#include "engine/ivm/format/container.h"
#include "engine/ivm/format/norito.h"
#include "engine/ivm/schema/binding.h"
#include "engine/kotodama/compiler.h"
#include "tests/support/test_data.h"

namespace arbiter::ivm::schema {
namespace {

using ::testing::HasSubstr;
using testing::json;

const std::string kHolder =
    "ed0120edf6d7b52c7032d03aec696f2068bd53101528f3c7b6081bff05a1662d7fc245";
const std::string kRoot = "0x" + std::string(64, '2');

/// `<id>` is an account, and `<root>` 32 bytes.
codec::Value filled(std::string text) {
  for (const auto& [mark, value] : {std::pair("<id>", kHolder), {"<root>", kRoot}}) {
    for (size_t at = 0; (at = text.find(mark, at)) != std::string::npos;)
      text.replace(at, std::string_view(mark).size(), value);
  }
  return json(text);
}

std::string bytes_of(std::string_view name, const std::string& text) {
  const Trapping<std::string> bytes = encode(**find(name), filled(text));
  if (!bytes) throw std::runtime_error(text + ": " + bytes.error().message);
  return *bytes;
}

template <typename T>
std::string failure_of(const Trapping<T>& result) {
  return result ? "none"
                : fmt::format("{} {}", name_of(result.error().code), result.error().message);
}

std::string refusal_of(std::string_view name, const std::string& text) {
  return failure_of(encode(**find(name), filled(text)));
}

const std::vector<std::pair<std::string, std::string>> kSamples = {
    {"TradeV2", R"({"qty": -1, "price": 2, "side": "buy", "venue": "é"})"},
    {"InstructionBox", R"({"Register": {"Trigger": {"id": "t", "action": {
        "executable": {"Instructions": [{"Log": {"msg": "hi"}}, {"Unregister": {"Nft": "a$b"}}]},
        "repeats": {"Exactly": 2}, "authority": "<id>", "metadata": {"bb": [1.5], "c": null},
        "filter": {"Time": {"Schedule": {"start_ms": 1, "period_ms": 2}}}}}}})"},
    {"InstructionBox", R"({"Register": {"AssetDefinition": {"id": "a#b", "spec": 2}}})"},
    {"InstructionBox", R"({"Transfer": {"Asset":
        {"source": "a#b#<id>", "object": "1.50", "destination": "<id>"}}})"},
    {"QueryRequest", R"({"Start": {"item": "RoleId", "query_payload": {"id": "<id>"},
        "predicate": {"Json": {"exists": ["id"]}}, "params": {"pagination": {"limit": 3}}}})"},
    {"QueryResponse", R"({"Iterable": {"batch": [{"Nft": [{"id": "a$b", "owned_by": "<id>"}]}]}})"},
    {"AssetHandle", R"({"subject": {"account": "bob"}, "sub_nonce": "18446744073709551615",
        "budget": {"remaining": "340282366920938463463374607431768211455", "per_use": 1},
        "axt_binding": "<root>", "manifest_view_root": "<root>", "expiry_slot": 5})"},
    {"AxtProofEnvelope", R"({"dsid": 1, "manifest_root": "<root>", "da_commitment": "<root>"})"}};

TEST(Schemas, LayOutAStructAsNoritoDoes) {
  EXPECT_EQ(bytes_of("Order", R"({"qty": 10, "side": "buy"})"),
            norito::frame(
                norito::Schema("ivm::schema_registry::OrderSchema"),
                norito::field(norito::little_endian(10)) + norito::field(norito::field("buy"))));
}

// The figures are those of the fixtures in upstream's repository.
TEST(Schemas, GiveUpstreamsBytes) {
  EXPECT_EQ(crypto::sha256(bytes_of("InstructionBox", R"({"Mint": {"Asset":
                {"object": 4, "destination": "rose#wonderland#<id>"}}})"))
                .hex(),
            "6df7ea4ffbc8ee71774b86447fd2369b8f2817f376b854d6069f906c134901ea");
  EXPECT_EQ(crypto::sha256(bytes_of("InstructionBox", R"({"Burn": {"TriggerRepetitions":
                {"object": 7, "destination": "reconciliation_guard"}}})"))
                .hex(),
            "ec7f63dbd91bafcc259511eb60f3e7b608924189c4c7077dbe692f25f3528e01");
  EXPECT_EQ(codec::to_hex(*axt_binding(bytes_of("AxtDescriptor", R"({"dsids": [1, 7], "touches": [
                {"dsid": 1, "read": ["orders/", "payments/"], "write": ["ledger/"]},
                {"dsid": 7, "read": ["reports/"], "write": ["aggregates/", "audits/"]}]})"))),
            "755fb2bd324c8727faff7955b70305bcee8e3a7eaafe534c5ba63f30f122640a");
}

TEST(Schemas, ReadBackWhatTheyWrite) {
  for (const auto& [name, text] : kSamples) {
    const std::string bytes = bytes_of(name, text);
    for (const Spelling spelling : {Spelling::kKey, Spelling::kI105}) {
      const auto read = decode(**find(name), bytes, spelling);
      ASSERT_OK(read);
      EXPECT_EQ(*encode(**find(name), *read), bytes) << text;
    }
  }
  EXPECT_THAT(
      codec::to_json(*decode(**find("AssetHandle"), bytes_of("AssetHandle", kSamples[6].second))),
      HasSubstr(R"("remaining":"340282366920938463463374607431768211455")"));
}

TEST(Schemas, NameWhatIsWrongAndWhere) {
  EXPECT_EQ(refusal_of("Order", R"({"qty": 1})"), "E_NORITO_INVALID side: this field is required");
  EXPECT_THAT(refusal_of("Order", R"({"qty": 1, "sid": ""})"), HasSubstr("fields are qty, side"));
  EXPECT_EQ(refusal_of("OrderByTime", R"({"qty": 1, "side": "", "tif": 4294967296})"),
            "E_NORITO_INVALID tif: expected an unsigned integer of 32 bits");
  EXPECT_EQ(refusal_of("InstructionBox", R"({"Register": {"Peer": {}}})"),
            "E_UNSUPPORTED Register: Peer: it is not supported");
  EXPECT_THAT(refusal_of("InstructionBox", R"({"Mint": {"Gold": 1}})"),
              HasSubstr("Mint: expected one of: Asset, TriggerRepetitions"));
  EXPECT_THAT(refusal_of("TouchManifest", R"({"read": ["a", 1]})"), HasSubstr("read: 1: expected"));
  EXPECT_THAT(failure_of(decode(**find("Order"), bytes_of("TouchManifest", "{}"))),
              HasSubstr("expected Order, but it is a Norito frame of another type"));
  EXPECT_EQ(failure_of(find("Ordre")), R"(E_NOT_FOUND there is no schema "Ordre")");
}

TEST(Schemas, LimitSizeAndDepth) {
  EXPECT_THAT(
      failure_of(encode(**find("TouchManifest"), codec::Map{{"read", codec::List(4096, "")}})),
      HasSubstr("E_LIMIT"));
  codec::Value nested = filled(R"({"Log": {"msg": ""}})");
  for (int i = 0; i < 8; ++i) {
    const codec::Map action{{"executable", variant("Instructions", codec::List{nested})},
                            {"authority", kHolder},
                            {"filter", variant("Data", "Any")}};
    nested = variant("Register", variant("Trigger", codec::Map{{"id", "t"}, {"action", action}}));
  }
  EXPECT_THAT(failure_of(encode(**find("InstructionBox"), nested)),
              HasSubstr("nests over 48 deep"));
}

TEST(Schemas, WhatDamagedBytesStillDecodeToIsWellFormed) {
  std::mt19937_64 random(9);
  size_t refused = 0;
  size_t taken = 0;
  for (auto [name, text] : kSamples) {
    std::string body = *encode_body(name, filled(text));
    if (name == "InstructionBox") {
      // Past the inner frame, whose checksum would refuse everything.
      name = filled(text).map()->begin()->first;
      body.erase(0, body.find("NRT0") + norito::kFrameHeaderBytes);
    }
    for (int turn = 0; turn < 1500; ++turn) {
      std::string damaged = body;
      const size_t at = random() % body.size();
      turn % 8 == 0 ? damaged.resize(at)
                    : void(damaged[at] = static_cast<char>(random() >> turn % 64));
      const auto read = decode_body(name, damaged);
      ++(read ? taken : refused);
      if (!read) continue;
      const auto again = encode_body(name, *read);
      ASSERT_OK(again);
      ASSERT_OK(decode_body(name, *again));
    }
  }
  EXPECT_GT(refused, 5000U);
  EXPECT_GT(taken, 500U);
}

TEST(SchemasUpstream, ReadTheInstructionsOfItsTransactionFixtures) {
  SKIP_WITHOUT_SHARED("vectors/iroha/fixtures/norito_rpc");
  const std::vector<std::pair<std::string, std::string>> fixtures = {
      {"register_asset_definition", R"("id":"rose#wonderland")"},
      {"register_nft_demo", R"("content":{"category":"collectible","edition":"1"})"},
      {"register_time_trigger_demo", R"({"period_ms":60000,"start_ms":1735000000000})"},
      {"register_precommit_trigger_demo", R"("kind":"PreCommit")"},
      {"transfer_asset", R"("object":"100.5000","source":"rose#wonderland#ed0120675c18)"},
      {"transfer_asset_definition", R"("kind":"AssetDefinition")"},
      {"transfer_domain", R"("object":"wonderland")"},
      {"transfer_nft_demo", R"("object":"rare_card$collectibles")"},
      {"grant_revoke_role", R"("object":"registrar")"},
      {"grant_revoke_permission", R"({"name":"CanRegisterDomain","payload":{}})"},
      {"register_role_demo", "E_UNSUPPORTED Register: Role: inner: permissions"},
      {"set_parameter_next_mode", R"(E_UNSUPPORTED the instruction "iroha.set_parameter")"}};
  for (const auto& [name, part] : fixtures) {
    const std::string file = testing::read_file(
        testing::shared_path("vectors/iroha/fixtures/norito_rpc/" + name + ".norito"));
    // The first instruction's size comes before the two of its wire id.
    std::string_view rest = std::string_view(file).substr(file.find("iroha.") - 24);
    const auto read = decode_body("InstructionBox", *norito::take_field(rest));
    EXPECT_THAT(read ? codec::to_json(*read) : failure_of(read), HasSubstr(part)) << name;
  }
}

/// What the literals of a program hold, of one shape. Upstream's sample has them as hex text.
std::vector<std::string> built_in(const std::string& file, std::string_view shape) {
  const Container container = *load_container(file);
  std::vector<std::string> found;
  for (const Literal& literal : container.literals) {
    const std::string_view payload = container.value_of(literal).payload;
    const auto read = decode_body(shape, codec::from_hex(payload).value_or(std::string(payload)));
    if (read) found.push_back(*encode_body(shape, *read));
  }
  return found;
}

TEST(SchemasUpstream, TheInlineBuildersMakeWhatItsCompilerDid) {
  SKIP_WITHOUT_SHARED("vectors/iroha");
  const std::string theirs = testing::read_file(testing::shared_path(
      "vectors/iroha/crates/kotodama_lang/src/samples/zk_vote_and_unshield.to"));
  const kotodama::Compilation ours = kotodama::compile(R"(fn main() {
    let nullifier = blob!("0123456789abcdef0123456789abcdef");
    return (build_submit_ballot_inline("election-1", "ciphertext", nullifier, "halo2/ipa",
                                       "proof-bytes", "vk-bytes"),
            build_unshield_inline(asset_definition!("rose#wonderland"),
                "ed0120CE7FA46C9DCE7EA4B125E2E36BDB63EA33073E7590AC92816AE1E861B7048B03", 1,
                nullifier, "halo2/ipa", "proof-bytes", "vk-bytes"));
  })",
                                                       {});
  ASSERT_TRUE(ours.artifact);
  for (const std::string_view shape : {"SubmitBallot", "Unshield"}) {
    EXPECT_EQ(built_in(theirs, shape).size(), 1U) << shape;
    EXPECT_EQ(built_in(ours.artifact->bytes, shape), built_in(theirs, shape)) << shape;
  }
}

}  // namespace
}  // namespace arbiter::ivm::schema
