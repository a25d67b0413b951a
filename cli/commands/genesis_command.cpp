#include <algorithm>

#include "cli/commands/commands.h"
#include "cli/commands/parameters.h"
#include "cli/documents/corpus_file.h"
#include "cli/documents/founding.h"
#include "cli/output/console.h"
#include "cli/output/json_lines.h"
#include "cli/output/readable.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

struct GenesisOptions {
  // Both are needed, but not by `genesis show`.
  std::optional<std::string> out;
  std::optional<std::string> rules;
  std::vector<std::string> arbiters;
  std::vector<std::string> named_callers;
  std::optional<std::string> callers;
  std::optional<std::string> draft;
  std::optional<std::string> corpus;
  std::optional<uint64_t> time_ms;
};

std::string key_table(const std::vector<ledger::Arbiter>& keys) {
  std::vector<Row> rows = {{"NAME", "PUBLIC KEY"}};
  for (const ledger::Arbiter& one : keys) rows.push_back({one.name, one.public_key.hex()});
  return readable_table(rows);
}

/// All that a party should agree to before it starts its arbiter.
Status describe(const ledger::Network& network, bool json) {
  const ledger::Genesis& genesis = network.genesis;
  const codec::Value document = genesis.to_value();
  Record record = {{"fork_id", network.fork_id.hex()},
                   {"network_id", network.network_id.hex()},
                   {"rule_version_hash", network.ruleset->version().hex()},
                   {"engine_version", genesis.engine_version},
                   {"corpus_cases", std::count(genesis.corpus.begin(), genesis.corpus.end(), '\n')},
                   {"quorum", network.arbiters.quorum()}};
  for (const auto* name : {"name", "callers", "mode", "time_ms", "epoch_ms", "dispute_window_ms",
                           "request_id_ttl_ms", "decay_bps", "state", "gas", "contracts"}) {
    record.emplace_back(name, *document.map()->find(name));
  }
  if (genesis.fork) record.emplace_back("fork", *document.map()->find("fork"));
  if (json) {
    for (const auto* name : {"arbiters", "caller_names"})
      record.emplace_back(name, *document.map()->find(name));
    return print_json(json_line(record));
  }
  ARBITER_TRY(print_line(readable(record) + "\n\nArbiters:\n" + key_table(genesis.arbiters)));
  if (genesis.caller_names.empty()) return {};
  std::vector<ledger::Arbiter> callers;
  for (const auto& [key, name] : genesis.caller_names) callers.push_back({name, key});
  std::sort(callers.begin(), callers.end(),
            [](const auto& a, const auto& b) { return a.name < b.name; });
  return print_line("\nNamed callers:\n" + key_table(callers));
}

Result<ExitStatus> make_genesis(const GenesisOptions& options, const GlobalOptions& global) {
  if (!options.out || !options.rules || options.arbiters.empty()) {
    return invalid("give --out, --rules and at least one --arbiter; see `arbiter genesis --help`");
  }
  if (options.out == "" || options.out == "-") return invalid("--out must name a file");
  Founders founders{.callers = options.callers, .time_ms = options.time_ms};
  ARBITER_ASSIGN(founders.arbiters, named_keys_from(options.arbiters, "--arbiter"));
  ARBITER_ASSIGN(founders.named_callers, named_keys_from(options.named_callers, "--caller"));
  // So that parties who list each other in any order come to the same fork id.
  std::sort(founders.arbiters.begin(), founders.arbiters.end(),
            [](const auto& a, const auto& b) { return a.name < b.name; });
  ARBITER_ASSIGN(const auto rules, load_rules(*options.rules));
  ARBITER_ASSIGN(Draft draft, read_draft(options.draft));
  if (options.corpus) ARBITER_TRY(add_corpus(*options.corpus, draft));
  ARBITER_ASSIGN(const ledger::Network network, found_network(draft, *rules, founders));
  ARBITER_TRY(host::check_absent(*options.out));
  ARBITER_TRY(host::create_genesis_file(*options.out, network.genesis));
  ARBITER_TRY(describe(network, global.json));
  return ExitStatus::kDone;
}

Result<ExitStatus> show_genesis(const std::string& path, const GlobalOptions& global) {
  ARBITER_ASSIGN(const ledger::Network network, read_network(path));
  ARBITER_TRY(describe(network, global.json));
  return ExitStatus::kDone;
}

Command show_command() {
  const auto path = std::make_shared<std::string>();
  return {.name = "show",
          .summary = "Check a genesis, and show its fork id, rules' hash, arbiters and settings",
          .examples = {"arbiter genesis show genesis.json"},
          .parameters = {{"FILE", "The network's genesis.json", path.get()}},
          .run = run_with(path, show_genesis)};
}

}  // namespace

Command genesis_command() {
  const auto options = std::make_shared<GenesisOptions>();
  return {.name = "genesis",
          .summary = "Found a network from its parties' public keys, or inspect a genesis",
          .examples = {"arbiter genesis --out genesis.json --rules limits.kappa --arbiter "
                       "acme=3b6a... --arbiter globex=8a88...",
                       "arbiter genesis show genesis.json"},
          .parameters =
              {{"-o,--out FILE", "Where to write; nothing is overwritten", &options->out},
               {"--rules FILE", "The network's first rules", &options->rules},
               {"--arbiter NAME=PUBLIC_KEY", "An arbiter; may be repeated", &options->arbiters},
               {"--caller NAME=PUBLIC_KEY", "A name for a caller's key; may be repeated",
                &options->named_callers},
               {"--callers KIND", "signed (default) or vouched", &options->callers},
               {"--corpus FILE", "Requests on which parity tests each change", &options->corpus},
               {"--genesis DRAFT", "The opening state and settings, as JSON", &options->draft},
               {"--time-ms T", "When the network starts (default: now)", &options->time_ms}},
          .run = run_with(options, make_genesis),
          .subcommands = {show_command()}};
}

}  // namespace arbiter::cli
