#include "cli/client/client.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/failed_check.h"
#include "cli/output/fork_report.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "engine/ledger/fork.h"
#include "engine/ledger/network.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

struct AncestryOptions {
  std::optional<std::string> genesis;
  std::optional<std::string> ancestor;
};

/// Reading the genesis has checked the certificates, and founding it checks each fork's rules.
Result<ledger::Network> checked_descendant(Result<ledger::Genesis> genesis,
                                           const std::optional<NetworkId>& ancestor) {
  if (!genesis) return genesis.error();
  ARBITER_ASSIGN(ledger::Network network, ledger::Network::found(*std::move(genesis)));
  if (!ancestor) return network;
  for (const ledger::Network* one = &network; one != nullptr; one = one->parent.get()) {
    if (one->network_id == ancestor) return network;
  }
  return invalid("it does not descend from the network {}", ancestor->hex());
}

Result<ExitStatus> show_ancestry(const AncestryOptions& options, const GlobalOptions& global) {
  std::optional<NetworkId> ancestor;
  if (options.ancestor) {
    ARBITER_ASSIGN(const ledger::Genesis trusted, host::read_genesis_file(*options.ancestor));
    ancestor = trusted.network_id();
  }
  Result<ledger::Genesis> genesis = ledger::Genesis();
  if (options.genesis) {
    ARBITER_ASSIGN(const codec::Value document,
                   host::read_json_file(*options.genesis, ledger::kMaxGenesisBytes));
    genesis = ledger::read_genesis(document);
  } else {
    ARBITER_ASSIGN(const Client client, Client::connect(global.client));
    ARBITER_ASSIGN(genesis, client.genesis());
  }
  const Result<ledger::Network> network = checked_descendant(std::move(genesis), ancestor);
  if (!network) {
    return report_failed_check(network.error(), options.genesis.value_or("the daemon's genesis"),
                               global.json);
  }
  for (const ledger::Genesis* one : lineage_of(network->genesis)) {
    const Record record = describe_origin(*one);
    ARBITER_TRY(global.json ? print_json(json_line(record))
                            : print_line((one->fork ? "\n" : "") + readable(record)));
  }
  return ExitStatus::kDone;
}

}  // namespace

Command ancestry_command() {
  const auto options = std::make_shared<AncestryOptions>();
  return {.name = "ancestry",
          .summary = "Check and show the forks that led to a network, from the first genesis on",
          .examples = {"arbiter ancestry",
                       "arbiter ancestry --genesis next/genesis.json --from first/genesis.json"},
          .uses_daemon = true,
          .parameters = {{"--genesis FILE", "The network's genesis.json, in place of a daemon",
                          &options->genesis},
                         {"--from FILE", "A genesis that you trust, from which it must descend",
                          &options->ancestor}},
          .run = run_with(options, show_ancestry)};
}

}  // namespace arbiter::cli
