#include <gmock/gmock.h>

#include "tests/support/test_network.h"

namespace arbiter::ledger {
namespace {

using ::testing::HasSubstr;
using testing::json;

Result<Network> found(std::string_view draft) {
  ARBITER_ASSIGN(Genesis genesis, complete_genesis(json(draft), testing::test_network().genesis));
  return Network::found(std::move(genesis));
}

TEST(Genesis, NamesWhatIsWrong) {
  const std::string key = testing::test_key(0).public_key().hex();
  const std::vector<std::pair<std::string, std::string>> cases = {
      {R"([])", "expected an object"},
      {R"({"format": 2, "new": 1})", "has format 2"},
      {R"({"epoch": 5})", "unknown field \"epoch\""},
      {R"({"epoch_ms": 0})", "epoch_ms: 0 is outside"},
      {R"({"mode": "open"})", "mode: \"open\" is not one of"},
      {R"({"arbiters": []})", "arbiters: expected 1 to 256"},
      {R"({"arbiters": [{"public_key": "00"}]})", "arbiters[0].public_key"},
      {fmt::format(R"({{"arbiters": [{{"public_key": "{0}"}}, {{"public_key": "{0}"}}]}})", key),
       "arbiters[1]: its key is repeated"},
      {R"({"decay_bps": {"domains": {"x": 10001}}})", "decay_bps.domains.x"},
      {R"({"state": {"stake": {"alice": -1}}})", "state.stake.alice"},
      {R"({"rules": "rule {"})", "rules:1:"}};
  for (const auto& [draft, fault] : cases) {
    const Result<Network> network = found(draft);
    EXPECT_THAT(network ? "" : network.error().message, HasSubstr(fault)) << draft;
  }
}

TEST(Genesis, KeepsItsForkIdThroughAFileAndWithDefaultsWrittenOut) {
  Genesis genesis = found(R"({"decay_bps": {"domains": {"x": 7}}})")->genesis;
  genesis.rules += "// e\u0301";
  EXPECT_EQ(read_genesis(json(codec::to_indented_json(genesis.to_value())))->fork_id(),
            genesis.fork_id());
  EXPECT_EQ(found(R"({"mode": "normal"})")->fork_id, found("{}")->fork_id);
  EXPECT_NE(found(R"({"mode": "admin"})")->fork_id, found("{}")->fork_id);
}

TEST(Genesis, CountsEpochsFromItsOwnTime) {
  const Genesis genesis = found(R"({"time_ms": 250, "epoch_ms": 100})")->genesis;
  EXPECT_EQ(genesis.context_at(349).epoch, 0);
  EXPECT_EQ(genesis.context_at(350).epoch, 1);
}

}  // namespace
}  // namespace arbiter::ledger
