#include "engine/ledger/draw.h"

#include "engine/ledger/admission.h"
#include "engine/ledger/auditor.h"
#include "tests/engine/ledger/memory_chain.h"

namespace arbiter::ledger {
namespace {

using testing::test_key;

constexpr uint8_t kDrawer = 9;

Network drawing_network(std::string name) {
  Genesis genesis = testing::test_network(
                        4, R"(rule Draw { guard: tool == "draw" effects: state.set(1, value=vrf) }
                                  rule Add { guard: tool == "add" effects: admit })")
                        .genesis;
  genesis.name = std::move(name);
  genesis.draw_keys = {{"audits", test_key(kDrawer).public_key()}};
  return *Network::found(std::move(genesis));
}

/// Its first round has three entries.
struct DrawingChain : testing::MemoryChain {
  explicit DrawingChain(std::string name = "", int64_t n = 1)
      : MemoryChain(drawing_network(std::move(name)), {0, 1, 2, 3}) {
    run(1, std::vector(3, testing::add_request("alice", n)));
  }

  codec::Map draw(uint64_t index, uint8_t key = kDrawer,
                  const std::vector<uint8_t>& voters = {0, 1, 2}) const {
    const Header& header = rounds[1].header();
    return *make_draw("audits", test_key(key), *decode_receipt(receipt(1, index)),
                      {header, testing::votes_of(header, voters)}, {});
  }

  /// A dry run must agree.
  kappa::Decision decide(const codec::Value& claim) {
    const Request request{"", "draw", "", {{"draw", claim}}};
    const kappa::Decision tried = try_request(network, request, 0, head().time_ms, state);
    EXPECT_EQ(run(2, {request}).entries.at(0).outcome, tried);
    return tried;
  }

  void expect_refused(const codec::Map& claim, std::string_view cause) {
    const kappa::Decision decision = decide(claim);
    EXPECT_EQ(decision.reason, kappa::Reason::kInvalidDraw) << cause;
    EXPECT_NE(decision.detail.find(cause), std::string::npos) << decision.detail;
  }
};

codec::Map with_field(codec::Map draw, std::string_view name, codec::Value value) {
  draw.set(name, std::move(value));
  return draw;
}

TEST(Draw, GivesRulesOneNumberForEachEntry) {
  DrawingChain chain;
  const codec::Map draw = chain.draw(1);
  EXPECT_TRUE(chain.decide(draw).admitted());
  EXPECT_EQ(chain.value("state.get(1)"), *draw.find("vrf"));
  EXPECT_EQ(*chain.draw(1, kDrawer, {1, 2, 3}).find("vrf"), *draw.find("vrf"));
  EXPECT_NE(*chain.draw(2).find("vrf"), *draw.find("vrf"));
  EXPECT_EQ(chain.decide("not a draw").reason, kappa::Reason::kMissingInput);

  Auditor auditor(chain.network);
  for (size_t round = 1; round < chain.batches.size(); ++round) {
    ASSERT_OK(auditor.add(chain.batches[round]));
  }
}

TEST(Draw, NoPartOfItCanBeChosen) {
  DrawingChain chain;
  const codec::Map draw = chain.draw(1);
  const codec::Map other = chain.draw(2);
  chain.expect_refused(with_field(draw, "vrf", 0), "vrf is not the output");
  chain.expect_refused(with_field(draw, "proof", *other.find("proof")), "not this key's");
  chain.expect_refused(chain.draw(1, kDrawer + 1), "not this key's");
  chain.expect_refused(with_field(draw, "key", "mine"), "no such draw key");
  chain.expect_refused(with_field(other, "entry", 1), "hash of entry 1");
  chain.expect_refused(with_field(other, "entry", 1000), "hash of entry 1000");
  chain.expect_refused(with_field(draw, "entry", "1"), "well-formed");
  chain.expect_refused(with_field(draw, "witness", "AAAA"), "well-formed");
  chain.expect_refused(with_field(draw, "caller", "bob"), "and no more");
  chain.expect_refused({{"vrf", 4}}, "well-formed");

  // An entry of the drawer's own making, in a round that lacks a quorum or is another network's.
  chain.expect_refused(DrawingChain("", 2).draw(1, kDrawer, {0, 1}), "not certified");
  chain.expect_refused(DrawingChain("", 2).draw(1, kDrawer, {4, 5, 6}), "not certified");
  chain.expect_refused(DrawingChain("other").draw(1), "not certified");
  EXPECT_EQ(chain.value("state.get(1)"), codec::Value(0));
}

TEST(Draw, GenesisRefusesAWeakKeyAndOneThatSigns) {
  Genesis genesis = drawing_network("").genesis;
  EXPECT_EQ(read_genesis(genesis.to_value())->draw_keys, genesis.draw_keys);
  for (const crypto::PublicKey& key : {crypto::PublicKey{{1}}, test_key(0).public_key()}) {
    genesis.draw_keys["audits"] = key;
    EXPECT_TRUE(read_genesis(genesis.to_value()).error().message.starts_with("draw_keys.audits: "));
  }
}

}  // namespace
}  // namespace arbiter::ledger
