#include "engine/ledger/acts.h"
#include "engine/ledger/admission.h"
#include "engine/ledger/divergence.h"
#include "engine/ledger/fold_acts.h"
#include "engine/ledger/fold_requests.h"
#include "engine/ledger/offline_ledger.h"
#include "engine/ledger/verifier.h"
#include "engine/state/recording_view.h"
#include "tests/engine/contracts/contract_chain.h"

/// What scenarios cannot show: full rounds, receipts, and the events that no caller makes.
namespace arbiter::contracts {
namespace {

using ledger::Execution;
using ledger::Request;
using testing::call_request;
using testing::contract_network;
using testing::deploy_request;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::MemoryChain;
using testing::placed;
using testing::report_of;

constexpr std::string_view kWorker = R"(
  seiyaku Worker {
    state int count;
    kotoage fn add() -> int { count = count + 1; info("added"); return count; }
    kotoage fn spin() { while (true) {} }
    kotoage fn keep(data: Blob) { state_set(name!("data"), data); }
    kotoage fn pay() { transfer_asset(authority(), contract_account(), asset_definition!("gold#mine"), 2); }
  })";

std::string with_triggers(std::string_view triggers) {
  return fmt::format(R"(
    seiyaku Woken {{
      kotoage fn spin() {{ while (true) {{}} }}
      kotoage fn show() -> Json {{ return trigger_event(); }}
      {}
    }})",
                     triggers);
}

std::vector<std::string> fired_in(const Execution& done) {
  std::vector<std::string> names;
  for (const ledger::Entry& entry : done.entries) {
    if (entry.request.tool == ledger::kFiringTool)
      names.push_back(*entry.request.event.find("trigger")->text());
  }
  return names;
}

codec::Value shown(const ledger::Entry& entry, std::string_view field) {
  return *report_of(entry).result.map()->find(field);
}

TEST(ContractRounds, AReceiptHoldsTheReportAndAFiringHasOneToo) {
  MemoryChain chain(*contract_network());
  chain.run(0, {deploy_request("c", kWorker), call_request("c", "add"), call_request("c", "pay"),
                deploy_request(
                    "t", with_triggers("register_trigger b { call show; on pipeline block; }"))});
  ledger::Verifier verifier(chain.network.genesis);
  const Report added = report_of(verifier.verify_receipt(chain.receipt(1, 1))->entry);
  EXPECT_EQ(added.result, 1);
  EXPECT_EQ(added.events, codec::List{"added"});
  EXPECT_GT(added.gas_used, kBaseGas + kReadGas + kWriteGas);

  const Report paid = report_of(verifier.verify_receipt(chain.receipt(1, 2))->entry);
  const codec::Map transfer{{"type", "asset.transfer"},
                            {"from", Accounts().of_caller("alice").text()},
                            {"to", account_of_contract("c").text()},
                            {"asset", "gold#mine"},
                            {"amount", "2"}};
  EXPECT_EQ(paid.changes, codec::List{transfer});

  const ledger::Entry firing = verifier.verify_receipt(chain.receipt(1, 4))->entry;
  EXPECT_EQ(shown(firing, "round_id"), 1);
  EXPECT_FALSE(check_act(firing.request, chain.network.ids()));
}

TEST(ContractRounds, GasIsExactAndFollowsTheWork) {
  MemoryChain chain(*contract_network());
  chain.run(0, {deploy_request("c", kWorker)});
  const auto tried = [&](const Request& request, const ledger::Network& network) {
    return *Report::decode(try_request(network, request, 1, 0, chain.state).report);
  };
  Request request = call_request("c", "keep", {"short"});
  const uint64_t gas = tried(request, chain.network).gas_used;
  EXPECT_EQ(tried(request, *contract_network()).gas_used, gas) << "with nothing cached";
  EXPECT_GT(tried(call_request("c", "keep", {std::string(1005, 'x')}), chain.network).gas_used,
            gas + 1000 * kGasPerKeptByte);
  request.event.set("gas", gas);
  EXPECT_EQ(tried(request, chain.network).error, "");
  request.event.set("gas", gas - 1);
  EXPECT_EQ(tried(request, chain.network).error, "E_OUT_OF_GAS");
}

TEST(ContractRounds, ARoundEndsAtTheFirstCallThatItHasNoGasFor) {
  MemoryChain chain(*contract_network(R"({"gas": {"call": 500000, "round": 1200000}})"));
  chain.run(0, {deploy_request("c", kWorker)});
  Request spin = call_request("c", "spin");
  spin.event.set("gas", 900'000);
  const Request add = call_request("c", "add");
  const Request plain{"bob", "search"};
  const Execution done = chain.run(0, {add, spin, spin, plain, add, plain});
  EXPECT_THAT(placed(done), ElementsAre("new 1", "new 2", "new 3", "new 4"));
  EXPECT_EQ(report_of(done.entries[1]).gas_used, 500'000);
  EXPECT_EQ(chain.value(R"(state.get("asked", "alice"))"), 4);
  EXPECT_EQ(report_of(chain.run(0, {add}).entries.at(0)).result, 2);
}

TEST(ContractRounds, AnEnvelopeThatWasCutGoesOnFromThere) {
  MemoryChain chain(*contract_network(R"({"gas": {"call": 500000, "round": 900000}})"));
  chain.run(0, {deploy_request("c", kWorker)});
  ledger::BatchItem item{
      {call_request("c", "add"), call_request("c", "spin"), call_request("c", "add")},
      {{chain.network.fork_id, testing::test_key(9).public_key(), testing::kStartMs + 100}}};
  for (Request& request : item.requests) request.caller = "";
  ledger::Header parent = chain.head();
  const auto run = [&] {
    const Execution done = execute_items(chain.network, parent, chain.state, 0, {item});
    chain.state.apply(done.diff);
    parent.ledger_size += done.entries.size();
    return placed(done);
  };
  EXPECT_THAT(run(), ElementsAre("new 1", "new 2"));
  EXPECT_THAT(run(), ElementsAre("repeated 1", "repeated 2", "new 3"));
  EXPECT_THAT(run(), ElementsAre("repeated 1", "repeated 2", "repeated 3"));
}

TEST(ContractRounds, TriggersThatDoNotFitWaitTheirTurn) {
  MemoryChain chain(*contract_network(R"({"gas": {"trigger": 50000, "trigger_round": 120000}})"));
  const std::string source = with_triggers(R"(
      register_trigger a { call spin; on time pre_commit; }
      register_trigger b { call spin; on time pre_commit; }
      register_trigger c { call spin; on time pre_commit; }
      register_trigger d { call spin; on pipeline block; })");
  EXPECT_THAT(fired_in(chain.run(0, {deploy_request("t", source)})), ElementsAre("a", "b"));
  std::set<std::string> fired;
  for (int round = 0; round < 3; ++round) {
    const std::vector<std::string> names = fired_in(chain.run(0));
    EXPECT_EQ(names.size(), 2);
    fired.insert(names.begin(), names.end());
  }
  EXPECT_THAT(fired, ElementsAre("a", "b", "c", "d"));
}

TEST(ContractRounds, ATriggerThatFallsBehindLearnsWhatItMissed) {
  MemoryChain chain(*contract_network(R"({"gas": {"trigger": 100000, "trigger_round": 200000}})"));
  chain.run(0,
            {deploy_request(
                "t", with_triggers("register_trigger e { call show; on pipeline transaction; }"))});
  EXPECT_EQ(ledger::trigger_due_ms(chain.state), std::nullopt);
  const Execution busy = chain.run(0, std::vector(30, Request{"bob", "search"}));
  const size_t fired = fired_in(busy).size();
  EXPECT_THAT(fired, ::testing::AllOf(::testing::Gt(1), ::testing::Lt(29)));
  EXPECT_EQ(ledger::trigger_due_ms(chain.state), 0);
  const Execution idle = chain.run(0);
  ASSERT_EQ(idle.entries.size(), 1);
  EXPECT_EQ(shown(idle.entries[0], "missed"), 29 - fired);
  EXPECT_EQ(shown(idle.entries[0], "index"), busy.placements.back()->index);
  EXPECT_EQ(ledger::trigger_due_ms(chain.state), std::nullopt);
}

TEST(ContractRounds, OnlyAScheduleAsksForARound) {
  MemoryChain chain(*contract_network());
  chain.run(0, {deploy_request("t", with_triggers(R"(
      register_trigger b { call show; on pipeline block; }
      register_trigger s { call show; on time schedule(1000500); })"))});
  EXPECT_EQ(ledger::trigger_due_ms(chain.state), 1'000'500);
  EXPECT_THAT(fired_in(chain.run(500)), ElementsAre("s", "b"));
  EXPECT_EQ(ledger::trigger_due_ms(chain.state), std::nullopt);
}

TEST(ContractRounds, WitnessFiresWhenAProofSettlesAndMergeWhenAForkStarts) {
  MemoryChain chain(*contract_network());
  const Request deploy = deploy_request("t", with_triggers(R"(
      register_trigger w { call show; on pipeline witness; }
      register_trigger m { call show; on pipeline merge; })"));
  EXPECT_THAT(fired_in(chain.run(0, {deploy, ledger::submission_request({0, 0, "", "sum"})})),
              ElementsAre());
  const Execution settled = chain.run(
      ledger::kProofTimeoutMs + 1, {{.tool = "arbiterd.fold_timeout", .event = {{"proof_id", 1}}}});
  ASSERT_THAT(fired_in(settled), ElementsAre("w"));
  EXPECT_EQ(shown(settled.entries[1], "proof_id"), 1);

  MemoryChain fork(chain, {1});
  const Execution first = fork.run(0);
  ASSERT_THAT(fired_in(first), ElementsAre("m"));
  EXPECT_EQ(shown(first.entries[0], "parent_fork_id"), chain.network.fork_id.hex());
  EXPECT_THAT(fired_in(fork.run(0)), ElementsAre());
}

TEST(ContractRounds, WithNoContractARoundReadsOneOfTheirKeysAndWritesNone) {
  MemoryChain chain;
  const state::RecordingView recorder(chain.state);
  const auto record =
      chain.record(0, testing::items_of(std::vector(9, testing::add_request("a", 1))));
  const Execution done =
      *execute(chain.network, chain.head(), recorder, record, ledger::Signatures::kTrust);
  const auto is_theirs = [](const auto& item) { return item.first.starts_with('c'); };
  EXPECT_EQ(std::count_if(recorder.reads().begin(), recorder.reads().end(), is_theirs), 1);
  EXPECT_EQ(std::count_if(done.diff.begin(), done.diff.end(), is_theirs), 0);
}

TEST(ContractRounds, ABundleHoldsTheCodeThatWasCached) {
  MemoryChain chain(*contract_network());
  chain.run(0, {deploy_request("c", kWorker)});
  const auto record = chain.record(0, testing::items_of({call_request("c", "add")}));
  EXPECT_THAT(
      reads_of(chain.network, chain.head(), chain.state, record),
      ::testing::Contains(state::Item(key_of(Table::kCode, "c"), testing::compiled(kWorker))));
}

TEST(ContractRounds, AnOfflineLedgerCountsFirings) {
  ledger::OfflineLedger offline(*contract_network());
  const Request deploy =
      deploy_request("t", with_triggers("register_trigger b { call show; on pipeline block; }"));
  EXPECT_EQ(offline.admit(deploy, 0)->index, 0);
  EXPECT_EQ(offline.admit({"bob", "search"}, 0)->index, 2);
}

TEST(ContractRequests, AreCheckedWithNoState) {
  const auto changed = [](Request request, std::string_view field, std::string_view value) {
    request.event.set(field, testing::json(value));
    return request;
  };
  const Request deploy = deploy_request("c", kWorker);
  const Request call = call_request("c", "add");
  ASSERT_OK(check_operation(deploy));
  const std::vector<std::pair<Request, std::string>> cases = {
      {changed(deploy, "code", R"("*")"), "event.code: it is not base64"},
      {changed(deploy, "code", R"("anVuaw==")"), "event.code: it is not a .to"},
      {changed(deploy, "code_hash", '"' + std::string(64, '0') + '"'), "event.code_hash"},
      {deploy_request("c", "fn main() { register_peer(json!{}); }"), "syscall REGISTER_PEER"},
      {{"a", "contract.policy", "", {{"dataspace", 1}, {"asset", "a#b"}}}, "event.manifest_root"},
      {changed(call, "contract", R"("")"), "event.contract"},
      {changed(call, "gas", "0"), "event.gas"},
      {changed(call, "args", "{}"), "event.args"},
      {changed(call, "spend", R"({"gold#mine": -1})"), "event.spend"},
      {{"a", "contract.grant", "", {{"account", "b"}, {"right", "all"}}}, "event.right"}};
  for (const auto& [request, cause] : cases)
    EXPECT_THAT(check_operation(request).error().message, HasSubstr(cause));
  EXPECT_FALSE(code_event("c", testing::compiled(kWorker) + std::string(kMaxCodeBytes, '\0')));
}

TEST(ContractGenesis, NamesTheFieldThatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {R"({"gas": {"call": 0}})", "gas.call"},
      {R"({"gas": {"round": 5}})", "gas.round: 5 is less than gas.call"},
      {R"({"gas": {"trigger": 5, "trigger_round": 9}})", "gas.trigger_round"},
      {R"({"contracts": {"role": {}}})", "unknown field \"role\" in contracts"},
      {R"({"contracts": {"roles": {"A": {}}}})", "contracts.roles.A.owner"},
      {R"({"contracts": {"roles": {"A": {"owner": "a", "holders": [1]}}}})", "A.holders[0]"},
      {R"({"contracts": {"dataspaces": {"1": {"asset": "a"}}}})", "contracts.dataspaces.1.asset"},
      {R"({"contracts": {"domains": {"a b": "a"}}})", "contracts.domains.a b"},
      {R"({"contracts": {"assets": {"gold": {"owner": "a"}}}})", "contracts.assets.gold"},
      {R"({"contracts": {"assets": {"a#b": {"owner": "a", "decimals": 0, "balances": {"c": 0.5}}}}})",
       "a#b.balances.c"},
      {R"({"contracts": {"accounts": ["a", "a"]}})", "contracts.accounts[1]"}};
  for (const auto& [changes, cause] : cases)
    EXPECT_THAT(contract_network(changes).error().message, HasSubstr(cause));
}

}  // namespace
}  // namespace arbiter::contracts
