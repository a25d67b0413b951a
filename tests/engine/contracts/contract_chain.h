#pragma once

#include <gmock/gmock.h>

#include "engine/contracts/report.h"
#include "engine/contracts/requests.h"
#include "engine/kotodama/compiler.h"
#include "tests/engine/ledger/memory_chain.h"

/// Networks and requests for the tests of contracts.
namespace arbiter::testing {

/// Counts what each caller has had admitted.
inline constexpr std::string_view kContractRules = R"(
  rule Open { guard: caller != "stranger" effects: state.add("asked", caller, by=1) }
)";

/// Alice owns the role `Admin`, the domain `mine` and the asset `gold#mine`, of which she and Bob
/// have 100 each.
inline constexpr std::string_view kOpening = R"({
  "roles": {"Admin": {"owner": "alice", "holders": ["alice"]}},
  "domains": {"mine": "alice"},
  "assets": {"gold#mine": {"owner": "alice", "decimals": 2,
                           "balances": {"alice": 100, "bob": "100"}}}})";

/// `changes` is a JSON object, whose fields replace those of the genesis.
inline Result<ledger::Network> contract_network(std::string_view changes = "{}") {
  codec::Value document = test_network(1, kContractRules).genesis.to_value();
  document.map()->set("contracts", json(kOpening));
  const codec::Value fields = json(changes);
  for (const auto& [name, value] : *fields.map()) document.map()->set(name, value);
  ARBITER_ASSIGN(ledger::Genesis genesis, ledger::read_genesis(document));
  return ledger::Network::found(std::move(genesis));
}

inline std::string compiled(std::string_view source) {
  const kotodama::Compilation done = kotodama::compile(source, {kotodama::Lints::kSkip});
  if (!done.artifact) throw std::runtime_error(render(done.diagnostics, "source", source));
  return done.artifact->bytes;
}

inline ledger::Request deploy_request(std::string_view name, std::string_view source) {
  return {"alice", "contract.deploy", "", *contracts::code_event(name, compiled(source))};
}

inline ledger::Request call_request(std::string_view name, std::string_view entrypoint,
                                    codec::List arguments = {}) {
  return {
      .caller = "alice",
      .tool = "contract.call",
      .event = {{"contract", name}, {"entrypoint", entrypoint}, {"args", std::move(arguments)}}};
}

inline contracts::Report report_of(const ledger::Entry& entry) {
  return *contracts::Report::decode(entry.outcome.report);
}

}  // namespace arbiter::testing
