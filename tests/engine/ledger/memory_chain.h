#pragma once

#include "engine/ledger/certified_batch.h"
#include "engine/ledger/receipt.h"
#include "engine/ledger/round.h"
#include "engine/ledger/state_proof.h"
#include "engine/state/memory_state.h"
#include "tests/support/test_network.h"

namespace arbiter::testing {

/// A whole network's rounds in memory. All of `arbiters` read the clock and vote; the first
/// proposes.
struct MemoryChain {
  struct NoPages final : state::PageSource {
    std::optional<std::string> load_page(std::string_view) const override { return std::nullopt; }
  };

  explicit MemoryChain(ledger::Network founded = test_network(),
                       std::vector<uint8_t> founders = {0})
      : network(std::move(founded)), arbiters(std::move(founders)) {
    apply(network.opening_state());
    rounds.push_back(ledger::Round::open(network, tree.root()));
    batches.push_back({{head()}});
  }

  const ledger::Header& head() const { return rounds.back().header(); }

  void apply(const state::Diff& diff) {
    state.apply(diff);
    tree.apply(diff);
  }

  ledger::LogRecord record(int64_t after_ms, const std::vector<std::string>& items) const {
    return next_record(network, head(), state, kStartMs + after_ms, items, arbiters.front(),
                       arbiters);
  }

  Result<ledger::Execution> run(const ledger::LogRecord& next) {
    ARBITER_ASSIGN(ledger::Execution done,
                   execute(network, head(), state, next, ledger::Signatures::kCheck));
    apply(done.diff);
    rounds.push_back(ledger::Round::seal(network, rounds.back().head(), done, tree.root()));
    batches.push_back({{head(), votes_of(head(), arbiters)}, next.bytes});
    if (done.next_arbiters) {
      handovers.push_back({batches.back().round,
                           {done.next_arbiters->keys().begin(), done.next_arbiters->keys().end()}});
    }
    return done;
  }

  ledger::Execution run(int64_t after_ms, const std::vector<ledger::Request>& requests = {}) {
    return *run(record(after_ms, items_of(requests)));
  }

  std::string receipt(size_t round, uint64_t index, std::optional<size_t> later = {}) const {
    return rounds[round].receipt(
        index, encode_receipt_rounds(batches[round].round, later ? &batches[*later].round : nullptr,
                                     handovers));
  }

  ledger::StateProof prove(std::string_view expression) {
    ledger::StateProof proof =
        *prove_query(expression, network.genesis, batches.back().round, state, tree);
    proof.handovers = handovers;
    return proof;
  }

  codec::Value value(std::string_view expression) const {
    return query_value(network, state, expression, head().time_ms);
  }

  const ledger::Network network;
  std::vector<uint8_t> arbiters;
  state::MemoryState state;
  NoPages pages;
  state::Tree tree{pages};
  std::vector<ledger::Round> rounds;
  std::vector<ledger::CertifiedBatch> batches;
  std::vector<ledger::Handover> handovers;
};

/// Each placement as `new 3`, `repeated 3` or its refusal.
inline std::vector<std::string> placed(const ledger::Execution& execution) {
  std::vector<std::string> all;
  for (const Result<ledger::Placement>& one : execution.placements) {
    all.push_back(one ? fmt::format("{} {}", one->repeated ? "repeated" : "new", one->index)
                      : one.error().message);
  }
  return all;
}

}  // namespace arbiter::testing
