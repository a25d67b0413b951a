// Upstream's programs that need the ledger, deployed and called with nothing assumed.

#include <sstream>

#include "engine/codec/json.h"
#include "engine/contracts/accounts.h"
#include "engine/contracts/queries.h"
#include "tests/engine/contracts/contract_chain.h"

namespace arbiter::contracts {
namespace {

/// The keys that the programs name, and `admin`, whom none does.
const std::map<std::string, std::string> kUpstreamKeys = {
    {"a", std::string(64, 'a')},
    {"b", std::string(64, 'b')},
    {"admin", std::string(64, 'd')},
    {"alice", "ce7fa46c9dce7ea4b125e2e36bdb63ea33073e7590ac92816ae1e861b7048b03"},
    {"bob", "ed3087aab496692a600e5735abcf2db085fca63eb9fa86f64061dd18d92041ba"}};

class UpstreamOnTheLedger : public ::testing::Test {
 protected:
  void SetUp() override { SKIP_WITHOUT_SHARED("vectors/iroha"); }

  /// A new ledger with that opening state, and the program deployed as `c`. Gives the deploy's end.
  std::string deploy(const std::string& path, const std::string& opening = "{}") {
    chain_.emplace(*testing::contract_network(with_keys(R"({"contracts": )" + opening + "}")));
    return deploy_beside("c", read_sample(path));
  }

  std::string deploy_beside(const std::string& name, const std::string& file) {
    return send("admin", "deploy", *code_event(name, file)).error;
  }

  static std::string read_sample(const std::string& path) {
    return testing::read_file(testing::shared_path("vectors/iroha/" + path));
  }

  /// The trap's code, or each change as its values in the order of their names.
  std::string call(const std::string& caller, const std::string& arguments = "[]",
                   const std::string& contract = "c") {
    const Report report = send(caller, "call",
                               {{"contract", contract},
                                {"entrypoint", "main"},
                                {"args", testing::json(with_keys(arguments))}});
    std::string text = report.error;
    for (const codec::Value& change : report.changes) {
      text += (text.empty() ? "" : "; ") + *change.map()->find("type")->text();
      for (const auto& [name, value] : *change.map()) {
        if (name == "type" || name == "asset") continue;
        text += " " + name + "=" + (value.text() ? *value.text() : codec::to_json(value));
      }
    }
    for (const auto& [name, key] : kUpstreamKeys) {
      text = replaced(text, Accounts().of_caller(key).text(), name);
    }
    return text;
  }

  void grant(const std::string& caller, const std::string& fields) {
    EXPECT_EQ(send(caller, "grant", *testing::json(with_keys(fields)).map()).error, "");
  }

  std::string ask(const std::string& question) {
    const codec::Value fields = testing::json(with_keys(question));
    return codec::to_json(*answer_question(*fields.map(), {}, chain_->state));
  }

  std::string balance(const std::string& account, const std::string& asset) {
    return ask(
        fmt::format(R"({{"what": "balance", "account": "<{}>", "asset": "{}"}})", account, asset));
  }

 private:
  static std::string replaced(std::string text, const std::string& from, const std::string& to) {
    for (size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
      text.replace(at, from.size(), to);
    }
    return text;
  }

  /// `<a>` is that key.
  static std::string with_keys(std::string text) {
    for (const auto& [name, key] : kUpstreamKeys) text = replaced(text, "<" + name + ">", key);
    return text;
  }

  Report send(const std::string& caller, const std::string& tool, const codec::Map& event) {
    const ledger::Request request = {kUpstreamKeys.at(caller), "contract." + tool, "", event};
    return testing::report_of(chain_->run(0, {request}).entries.at(0));
  }

  std::optional<testing::MemoryChain> chain_;
};

const std::string kUpstreamExamples = "crates/ivm/docs/examples/";
const std::string kUpstreamSamples = "crates/kotodama_lang/src/samples/";
const std::string kUpstreamRoses = R"({"domains": {"wonderland": "<a>"}, "assets":
    {"rose#wonderland": {"owner": "<alice>", "balances": {"<a>": 15, "<alice>": 15}}}})";

TEST_F(UpstreamOnTheLedger, TransfersOnlyWhatIsTheCallers) {
  ASSERT_EQ(deploy(kUpstreamExamples + "08_call_transfer_asset.to", kUpstreamRoses), "");
  EXPECT_EQ(call("b"), "E_PERMISSION");
  EXPECT_EQ(call("a"), "asset.transfer to=b from=a amount=10");
  EXPECT_EQ(call("a"), "E_INSUFFICIENT_FUNDS");
  EXPECT_EQ(balance("a", "rose#wonderland"), R"("5")");
  EXPECT_EQ(balance("b", "rose#wonderland"), R"("10")");

  ASSERT_EQ(deploy(kUpstreamExamples + "11_detail_and_transfer.to", kUpstreamRoses), "");
  EXPECT_EQ(call("a"),
            "account.detail name=cursor account=a; asset.transfer to=b from=a amount=10");

  ASSERT_EQ(deploy("crates/ivm/tests/data/dai.to", kUpstreamRoses), "");
  const std::string parties = R"("ed0120<alice>", "ed0120<b>", "rose#wonderland")";
  EXPECT_EQ(call("alice", "[100, 0, " + parties + ", 7]"),
            "asset.transfer to=b from=alice amount=7");
  EXPECT_EQ(call("alice", "[6, 0, " + parties + ", 7]"), "E_ASSERT_EQ");

  ASSERT_EQ(deploy("demo/ivm_smoke.to", R"({"domains": {"sora": "<a>"},
      "assets": {"xor#sora": {"owner": "<a>", "balances": {"<alice>": 1}}}})"),
            "");
  EXPECT_EQ(call("alice"), "asset.transfer to=bob from=alice amount=1");
}

TEST_F(UpstreamOnTheLedger, RegistersMintsAndBurns) {
  ASSERT_EQ(deploy(kUpstreamExamples + "13_register_and_mint.to",
                   R"({"domains": {"wonderland": "<admin>"}})"),
            "");
  EXPECT_EQ(call("admin"), "asset.register owner=admin; asset.mint to=a amount=250");
  EXPECT_EQ(balance("a", "rose#wonderland"), R"("250")");

  ASSERT_EQ(
      deploy(kUpstreamSamples + "asset_ops.to",
             R"({"domains": {"wonder": "<a>"}, "assets": {"coin#wonder": {"owner": "<a>"}}})"),
      "");
  EXPECT_EQ(call("a"), "E_PERMISSION");
  EXPECT_EQ(balance("a", "coin#wonder"), R"("0")");
  grant("b", R"({"account": "<a>", "right": "spend", "subject": "coin#wonder", "amount": 100})");
  EXPECT_EQ(call("a"),
            "asset.mint to=a amount=1000; asset.transfer to=b from=a amount=500; "
            "asset.burn from=b amount=100");
  EXPECT_EQ(balance("a", "coin#wonder"), R"("500")");
  EXPECT_EQ(balance("b", "coin#wonder"), R"("400")");
}

TEST_F(UpstreamOnTheLedger, MintsARoseForEachOfTheEventsVal) {
  ASSERT_EQ(deploy(kUpstreamSamples + "mint_rose_trigger.to", kUpstreamRoses), "");
  EXPECT_EQ(call("alice", R"([{"val": 3}])"), "asset.mint to=alice amount=3");
}

TEST_F(UpstreamOnTheLedger, SetsDetails) {
  const std::vector<std::array<std::string, 3>> samples = {
      {kUpstreamExamples + "07_set_detail_authority.to", "cursor",
       R"({"cursor":1,"query":"sc_dummy"})"},
      {kUpstreamSamples + "smart_contract_can_filter_queries.to", "noop", "1"},
      {"demo/authority_probe.to", "authority_probe", R"({"match":"other"})"}};
  for (const auto& [path, name, value] : samples) {
    ASSERT_EQ(deploy(path), "");
    EXPECT_EQ(call("b"), "account.detail name=" + name + " account=b");
    EXPECT_EQ(ask(R"({"what": "detail", "account": "<b>", "name": ")" + name + "\"}"), value);
  }
}

TEST_F(UpstreamOnTheLedger, HandlesDomainsAndNfts) {
  ASSERT_EQ(deploy(kUpstreamExamples + "16_register_domain.to"), "");
  EXPECT_EQ(call("b"), "domain.register owner=b domain=wonderland");
  EXPECT_EQ(call("a"), "E_ALREADY_EXISTS");

  ASSERT_EQ(deploy(kUpstreamSamples + "domain_ops.to"), "");
  EXPECT_EQ(call("alice"),
            "domain.register owner=alice domain=wonder; domain.transfer to=alice from=alice "
            "domain=wonder; domain.unregister domain=wonder");

  ASSERT_EQ(deploy(kUpstreamExamples + "12_nft_flow.to", kUpstreamRoses), "");
  EXPECT_EQ(call("a"), "E_PERMISSION");
  grant("b", R"({"account": "<a>", "right": "nft", "subject": "n0$wonderland"})");
  EXPECT_EQ(call("a"),
            "nft.mint to=a nft=n0$wonderland; nft.transfer to=b nft=n0$wonderland from=a; "
            "nft.metadata nft=n0$wonderland; nft.burn nft=n0$wonderland from=b");

  ASSERT_EQ(deploy(kUpstreamSamples + "create_nft_for_every_user_trigger.to",
                   R"({"accounts": ["<a>", "<b>"], "domains": {"genesis": "<admin>"}})"),
            "");
  EXPECT_THAT(call("admin"), ::testing::MatchesRegex("nft.mint to=a [^;]*; nft.mint to=b [^;]*"));

  ASSERT_EQ(deploy(kUpstreamSamples + "trigger_cat_and_mouse.to"), "");
  EXPECT_EQ(call("admin"), "contract.depth depth=111 contract=c");
}

TEST_F(UpstreamOnTheLedger, RecordsUsageAndBillsForIt) {
  ASSERT_EQ(deploy(kUpstreamSamples + "subscription_billing_trigger.to", kUpstreamRoses), "");
  ASSERT_EQ(
      deploy_beside("usage", read_sample(kUpstreamSamples + "subscription_usage_recorder.to")), "");
  ASSERT_EQ(deploy_beside("setup", testing::compiled(R"(fn main() {
    let plan = json!{ SetKeyValue: { AssetDefinition: {
      object: "plan#wonderland", key: "subscription_plan", value: {
        provider: "bob",
        billing: { cadence: { kind: "fixed_period", detail: { period_ms: 1000 } },
                   bill_for: { period: "previous_period" },
                   retry_backoff_ms: 10, max_failures: 3, grace_ms: 0 },
        pricing: { kind: "usage", detail: {
          unit_price: "0.5", unit_key: "calls", asset_definition: "rose#wonderland" } } } } } };
    register_asset(asset_definition!("plan#wonderland"));
    execute_instruction(encode_schema(name!("InstructionBox"), plan));
    let terms = json!{ subscription: { plan_id: "plan#wonderland", provider: "bob",
                                       next_charge_ms: 1000 } };
    nft_mint_asset(nft_id!("s$wonderland"), authority());
    nft_set_metadata(nft_id!("s$wonderland"),
                     json_set(terms, name!("subscription.subscriber"), authority()));
  })")),
            "");
  ASSERT_THAT(call("a", "[]", "setup"), ::testing::StartsWith("asset.register"));

  const std::string usage =
      R"([{"subscription_nft_id": "s$wonderland", "unit_key": "calls", "delta": "8"}])";
  const std::string bill = R"([{"subscription_ref": {"subscription_nft_id": "s$wonderland"}}])";
  EXPECT_EQ(call("b", usage, "usage"), "E_PERMISSION");
  EXPECT_THAT(call("a", usage, "usage"), ::testing::EndsWith("unit=calls amount=8"));
  EXPECT_EQ(call("a"), "E_NOT_FOUND");
  EXPECT_EQ(call("b", bill), "E_PERMISSION");
  EXPECT_THAT(call("a", bill), ::testing::HasSubstr("amount=4 status=active payment=paid"));
  EXPECT_EQ(balance("a", "rose#wonderland"), R"("11")");
}

TEST_F(UpstreamOnTheLedger, TakesEveryProgramOfClassesT1AndT2) {
  std::istringstream classes(read_sample("classes.tsv"));
  ASSERT_EQ(deploy(kUpstreamExamples + "01_hajimari.to"), "");
  size_t programs = 0;
  for (std::string path, kind; std::getline(classes, path, '\t') && std::getline(classes, kind);) {
    if (!kind.starts_with("T1") && !kind.starts_with("T2")) continue;
    EXPECT_EQ(deploy_beside(std::to_string(++programs), read_sample(path)), "") << path;
  }
  EXPECT_EQ(programs, 56U);
  EXPECT_EQ(deploy(kUpstreamSamples + "zk_vote_and_unshield.to"), "E_UNSUPPORTED");
}

}  // namespace
}  // namespace arbiter::contracts
