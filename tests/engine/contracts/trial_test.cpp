#include "engine/contracts/trial.h"

#include "tests/engine/contracts/contract_chain.h"

namespace arbiter::contracts {
namespace {

constexpr std::string_view kTried = R"(
  seiyaku Tried {
    state int count;
    hajimari() { count = 40; }
    kotoage fn add(n: int) -> int { return count + n; }
    kotoage fn pay(to: AccountId) permission(Admin) {
      transfer_asset(authority(), to, asset_definition!("gold#mine"), 1);
    }
    kotoage fn event() -> Json { return trigger_event(); }
  })";

TEST(Trial, RunsHajimariFirst) {
  const std::string code = testing::compiled(kTried);
  EXPECT_EQ(run_trial(code, {"add", {2}})->result, 42);
  EXPECT_EQ(run_trial(code, {.entrypoint = "add", .gas = 10})->message,
            "in hajimari: it takes more than 10 gas");
  EXPECT_EQ(run_trial(code, {.entrypoint = "event", .event = {{"a", 1}}})->result,
            testing::json(R"({"a": 1})"));
  EXPECT_THAT(run_trial(code, {"sub"}).error().message, ::testing::HasSubstr("add, pay, event"));
}

TEST(Trial, PassesHajimariItsArguments) {
  const std::string code = testing::compiled(
      "seiyaku A { state int n; hajimari(first: int) { n = first; } "
      "kotoage fn get() -> int { return n; } }");
  EXPECT_EQ(run_trial(code, {.entrypoint = "get", .hajimari_arguments = {7}})->result, 7);
  EXPECT_EQ(run_trial(code, {"get"})->result, 0);
}

TEST(Trial, SaysWhatItAssumes) {
  const std::string code = testing::compiled(kTried);
  const Report report = *run_trial(code, {"pay", {"bob"}});
  std::vector<std::string> types;
  for (const codec::Value& change : report.changes)
    types.push_back(*change.map()->find("type")->text());
  EXPECT_THAT(types, ::testing::ElementsAre("assumed", "assumed", "assumed", "asset.transfer"));
  EXPECT_EQ(run_trial(code, {.entrypoint = "pay", .arguments = {"bob"}, .strict = true})->error,
            "E_PERMISSION");
}

TEST(Trial, UpstreamsSamplesMakeTheirChanges) {
  SKIP_WITHOUT_SHARED("vectors/iroha");
  const std::vector<std::pair<std::string, std::string>> samples = {
      {"ivm/docs/examples/07_set_detail_authority", "account.detail "},
      {"ivm/docs/examples/11_detail_and_transfer", "account.detail asset.transfer "},
      {"ivm/docs/examples/12_nft_flow", "nft.mint nft.transfer nft.metadata nft.burn "},
      {"ivm/docs/examples/13_register_and_mint", "asset.register asset.mint "},
      {"kotodama_lang/src/samples/asset_ops", "asset.mint asset.transfer asset.burn "},
      {"kotodama_lang/src/samples/domain_ops",
       "domain.register domain.transfer domain.unregister "},
      {"kotodama_lang/src/samples/mint_rose_trigger", "asset.mint "},
      {"kotodama_lang/src/samples/trigger_cat_and_mouse", "contract.depth "}};
  for (const auto& [name, changes] : samples) {
    const Report report = *run_trial(
        testing::read_file(testing::shared_path("vectors/iroha/crates/" + name + ".to")), {});
    std::string types;
    for (const codec::Value& change : report.changes) {
      const std::string& type = *change.map()->find("type")->text();
      if (type != "assumed") types += type + " ";
    }
    EXPECT_EQ(types, changes) << name << ": " << report.message;
  }
}

}  // namespace
}  // namespace arbiter::contracts
