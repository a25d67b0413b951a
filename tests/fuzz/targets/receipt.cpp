// What a verifier reads: a receipt, a state proof, a checkpoint, and a genesis (here as DAG-CBOR).

#include "engine/ledger/acts.h"
#include "engine/ledger/verifier.h"
#include "tests/engine/ledger/memory_chain.h"
#include "tests/fuzz/seeds.h"

namespace arbiter::fuzz {
namespace {

using testing::add_request;

/// Arbiter 0 hands over to 0 and 1 in round 2.
std::unique_ptr<testing::MemoryChain> make_history() {
  auto chain = std::make_unique<testing::MemoryChain>();
  chain->run(10,
             {add_request("ann", 1, "a"), add_request("bob", 2), {"cy", "none"}, {"cy", "tick"}});
  const std::vector<ledger::Arbiter> next = {{"", testing::test_key(0).public_key()},
                                             {"", testing::test_key(1).public_key()}};
  chain->run(
      20, {ledger::approval_request(testing::test_key(0), chain->network.network_id, 0, next, 1)});
  chain->arbiters = {0, 1};
  chain->run(30, {add_request("ann", 3)});
  for (const int64_t after_ms : {40, 3000}) chain->run(after_ms);
  return chain;
}

testing::MemoryChain& history() {
  static const auto chain = make_history();
  return *chain;
}

ledger::Verifier new_verifier() {
  static const ledger::Verifier unused(history().network.genesis);
  return unused;
}

bool try_as_receipt(std::string_view input) {
  const auto receipt = ledger::decode_receipt(input);
  if (!receipt) return false;
  if (const auto entry = ledger::decode_entry(receipt->entry)) {
    ARBITER_INVARIANT(encode_entry(*entry) == receipt->entry);
    ARBITER_INVARIANT(ledger::effects_of(entry->outcome).list() != nullptr);
  }
  const auto verified = new_verifier().verify_receipt(input);
  if (!verified) return true;
  // Every quorum here is all the arbiters, so a true statement has one receipt.
  std::optional<size_t> later;
  if (receipt->later_round) later = receipt->later_round->header.round_id;
  ARBITER_INVARIANT(history().receipt(verified->header.round_id, verified->entry.index, later) ==
                    input);
  return true;
}

bool try_as_state_proof(std::string_view input) {
  const auto proof = ledger::decode_state_proof(input);
  if (!proof) return false;
  ARBITER_INVARIANT(encode_state_proof(*proof) == input);
  // Checking the votes takes most of the time, so it comes last.
  if (!evaluate_proved(*proof, history().network.genesis)) return true;
  const auto verified = new_verifier().verify_state_proof(input);
  if (!verified || verified->header != history().head()) return true;
  const auto truth = ledger::answer_query(verified->expression, history().network.genesis,
                                          history().head().time_ms, history().state);
  ARBITER_INVARIANT(truth->value == verified->result.value &&
                    truth->reason == verified->result.reason);
  return true;
}

bool try_as_checkpoint(std::string_view input) {
  const auto checkpoint = ledger::decode_checkpoint(input);
  if (!checkpoint) return false;
  ARBITER_INVARIANT(encode_checkpoint(*checkpoint) == input);
  ledger::Verifier verifier = new_verifier();
  if (!verifier.pin(*checkpoint)) return true;
  const ledger::Header& header = checkpoint->round.header;
  ARBITER_INVARIANT(header == history().rounds.at(header.round_id).header());
  if (const auto verified = verifier.verify_receipt(history().receipt(1, 0)))
    ARBITER_INVARIANT(verified->header == history().rounds[1].header());
  return true;
}

bool try_as_genesis(std::string_view input) {
  codec::CborReader in(input);
  const codec::Value document = in.value();
  // A genesis comes as JSON, whose reader makes text NFC.
  if (!in.finish() || document.map() == nullptr) return false;
  const auto json = codec::parse_json(codec::to_json(document));
  const auto genesis = ledger::read_genesis(json ? *json : codec::Value());
  if (!genesis) return false;
  ARBITER_INVARIANT(ledger::read_genesis(genesis->to_value())->ids() == genesis->ids());
  if (ledger::Verifier(*genesis).verify_receipt(history().receipt(1, 0)) && !genesis->fork)
    ARBITER_INVARIANT(genesis->ids() == history().network.ids());
  if (const auto network = ledger::Network::found(*genesis); network && !genesis->fork)
    ARBITER_INVARIANT(!network->opening_state().empty());
  return true;
}

bool run_receipt(std::string_view input) {
  return try_as_receipt(input) || try_as_state_proof(input) || try_as_checkpoint(input) ||
         try_as_genesis(input);
}

Inputs receipt_seeds() {
  testing::MemoryChain& chain = history();
  Inputs seeds;
  for (size_t round = 1; round < chain.rounds.size(); ++round) {
    for (uint64_t index = chain.rounds[round].first_index(); chain.rounds[round].holds(index);
         ++index)
      seeds = joined(
          {seeds, {chain.receipt(round, index), chain.receipt(round, index, 4 + index % 2)}});
  }
  for (const std::string& receipt : seeds)
    ARBITER_INVARIANT(new_verifier().verify_receipt(receipt));
  for (const char* expression :
       {R"(state.get("total", "ann"))", R"(state.get("total", "dee") + state.get("total", "bob"))",
        R"(state.count("cy", window=1000) < stake.available("cy"))",
        R"({"what": "balance", "account": "ann", "asset": "a#b"})"}) {
    if (ledger::answer_query(expression, chain.network.genesis, 0, chain.state))
      seeds.push_back(encode_state_proof(chain.prove(expression)));
  }
  seeds.push_back(
      ledger::encode_checkpoint({chain.batches[4].round, chain.handovers, {{4, {{}, {}}}}}));

  std::vector<ledger::Genesis> founded = {chain.network.genesis,
                                          chain.found_fork({2}, {})->genesis};
  for (const std::string& text : files_in({"examples", "bench/gas", "config"}, ".json")) {
    if (const auto genesis = ledger::complete_genesis(testing::json(text), chain.network.genesis))
      founded.push_back(*genesis);
  }
  for (const ledger::Genesis& genesis : founded)
    codec::CborWriter(seeds.emplace_back()).value(genesis.to_value());
  return seeds;
}

const Registration kReceipt({"receipt", run_receipt, receipt_seeds, Form::kCbor});

}  // namespace
}  // namespace arbiter::fuzz
