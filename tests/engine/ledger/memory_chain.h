#pragma once

#include "engine/ledger/certified_batch.h"
#include "engine/ledger/fork_opening.h"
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

  /// A fork from the parent's last round.
  MemoryChain(const MemoryChain& parent, std::vector<uint8_t> founders, codec::Map changes = {},
              std::string reason = "EXPERIMENTAL")
      : network(*parent.found_fork(founders, std::move(changes), std::move(reason))),
        arbiters(std::move(founders)),
        rounds(parent.rounds),
        batches(parent.batches) {
    const std::vector<state::Item> items = parent.state.scan("", "\xff", SIZE_MAX);
    apply({items.begin(), items.end()});
    apply(*open_fork(network, head(), state));
    rounds.push_back(ledger::Round::open(network, rounds.back().head(), tree.root()));
    batches.push_back({{head()}});
  }

  Result<ledger::Network> found_fork(const std::vector<uint8_t>& founders, codec::Map changes,
                                     std::string reason = "EXPERIMENTAL") const {
    std::vector<ledger::Arbiter> members;
    for (const uint8_t key : founders) members.push_back({"", test_key(key).public_key()});
    changes.set("arbiters", ledger::to_list(members));
    const auto before = handovers_before(handovers, head().round_id);
    return ledger::found_fork({.reason = std::move(reason),
                               .parent = std::make_shared<const ledger::Genesis>(network.genesis),
                               .round = batches.back().round,
                               .handovers = {before.begin(), before.end()}},
                              state, changes);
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
