#include "cli/founding.h"

#include "cli/console.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {

Result<std::shared_ptr<const kappa::Ruleset>> load_rules(const std::string& path) {
  ARBITER_ASSIGN(host::RulesFile file, host::read_rules_file(path));
  print_to_stderr(file.warnings);
  return std::move(file.ruleset);
}

Result<Draft> read_draft(const std::optional<std::string>& path) {
  if (!path) return Draft{"the genesis"};
  const std::string name = host::display_name(*path);
  ARBITER_ASSIGN(codec::Value document, host::read_json_file(*path, ledger::kMaxGenesisBytes));
  if (document.map() == nullptr) {
    return invalid("{}: a genesis is an object, not {}", name, document.type_name());
  }
  return Draft{name, std::move(*document.map())};
}

Result<ledger::Network> found_network(const Draft& draft, const kappa::Ruleset& rules,
                                      const crypto::PublicKey& key, int64_t time_ms) {
  ledger::Genesis founding;
  founding.time_ms = time_ms;
  founding.arbiters = {{"node0", key}};
  founding.rules = rules.source();
  auto genesis = ledger::complete_genesis(draft.fields, founding);
  if (!genesis) return genesis.error().at(draft.name);
  auto network = ledger::Network::found(*std::move(genesis));
  if (!network) return network.error().at(draft.name);
  return network;
}

crypto::PublicKey unused_key() {
  return crypto::SigningKey(crypto::Seed{}).public_key();
}

}  // namespace arbiter::cli
