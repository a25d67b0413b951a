#pragma once

#include <algorithm>
#include <string_view>

#include <fmt/format.h>

#include "engine/kappa/query.h"
#include "engine/ledger/execution.h"
#include "tests/support/test_data.h"

/// Small networks and requests, for the tests of the ledger and all above it.
namespace arbiter::testing {

inline constexpr int64_t kStartMs = 1'000'000;

inline constexpr std::string_view kCounterRules = R"(
  rule Add { guard: tool == "add" effects: state.add("total", caller, by=n) }
  rule Tick { guard: tool == "tick" effects: state.tick(caller, window=1000) }
  rule Settle { guard: tool == "settle" effects: finality.require("ABSOLUTE") }
)";

inline crypto::SigningKey test_key(uint8_t number) {
  return crypto::SigningKey(crypto::Seed{{number}});
}

/// Its arbiters are `test_key(0)` and up. Ids last 5 s, and disputes 2 s.
inline ledger::Network test_network(uint8_t arbiters = 1, std::string_view rules = kCounterRules) {
  ledger::Genesis genesis{.time_ms = kStartMs,
                          .rules = std::string(rules),
                          .dispute_window_ms = 2000,
                          .request_id_ttl_ms = 5000};
  for (uint8_t i = 0; i < arbiters; ++i) genesis.arbiters.push_back({"", test_key(i).public_key()});
  return *ledger::Network::found(std::move(genesis));
}

inline ledger::Request add_request(std::string caller, int64_t n, std::string id = "") {
  return {std::move(caller), "add", std::move(id), {{"n", n}}};
}

/// The next batch of arbiter `proposer` on this state, with a reading of every arbiter in `clocks`.
inline ledger::LogRecord next_record(const ledger::Network& network, const ledger::Header& parent,
                                     const state::View& state, int64_t time_ms,
                                     const std::vector<std::string>& items, uint8_t proposer = 0,
                                     const std::vector<uint8_t>& clocks = {0}) {
  std::vector<consensus::ClockReading> readings;
  for (const uint8_t reader : clocks)
    readings.push_back(consensus::read_clock(test_key(reader), network.network_id, time_ms));
  const crypto::SigningKey key = test_key(proposer);
  return {parent.input.position + 1,
          ledger::sign_batch(key, network.network_id,
                             ledger::last_sequence(state, key.public_key()) + 1, readings,
                             items.size(), fmt::format("{}", fmt::join(items, "")))};
}

inline std::vector<std::string> items_of(const std::vector<ledger::Request>& requests) {
  std::vector<std::string> items;
  for (const ledger::Request& request : requests) items.push_back(encode_item(request));
  return items;
}

inline std::vector<consensus::Vote> votes_of(const ledger::Header& header,
                                             const std::vector<uint8_t>& voters = {0}) {
  std::vector<consensus::Vote> votes;
  for (const uint8_t voter : voters) votes.push_back(cast_vote(test_key(voter), header.ballot()));
  std::sort(votes.begin(), votes.end(),
            [](const auto& a, const auto& b) { return a.public_key < b.public_key; });
  return votes;
}

inline codec::Value query_value(const ledger::Network& network, const state::View& state,
                                std::string_view expression, int64_t time_ms = kStartMs) {
  return kappa::evaluate_query(expression, network.genesis.context_at(time_ms), state)->value;
}

}  // namespace arbiter::testing
