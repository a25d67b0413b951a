#include "cli/documents/founding.h"

#include "cli/output/console.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/kappa/limits.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

/// Makes it when it is absent. Null for another type, which the genesis's own checks then name.
codec::Map* object_in(codec::Map* parent, std::string_view name) {
  if (parent == nullptr) return nullptr;
  codec::Value* value = parent->find(name);
  return (value != nullptr ? *value : parent->set(name, codec::Map())).map();
}

Status settle(Draft& draft, std::string_view field, std::string_view option, codec::Value value) {
  const codec::Value* drafted = draft.fields.find(field);
  if (drafted != nullptr && *drafted != value) {
    return invalid("{}: its \"{}\" differs from {}; remove one", draft.name, field, option);
  }
  draft.fields.set(field, std::move(value));
  return {};
}

Status add_settings(Draft& draft, const Founders& founders) {
  if (founders.callers) {
    if (founders.callers != "vouched" && founders.callers != "signed") {
      return invalid("--callers is vouched or signed, not {}",
                     diagnostics::quote(*founders.callers));
    }
    ARBITER_TRY(settle(draft, "callers", "--callers", *founders.callers));
  }
  if (draft.fields.find("callers") == nullptr) draft.fields.set("callers", "signed");
  if (founders.time_ms) return settle(draft, "time_ms", "--time-ms", *founders.time_ms);
  return {};
}

Status add_keys(Draft& draft, const Founders& founders) {
  if (draft.fields.find("arbiters") != nullptr) {
    return invalid(
        "{}: remove \"arbiters\": init makes the keys, and genesis takes them as --arbiter",
        draft.name);
  }
  draft.fields.set("arbiters", ledger::to_list(founders.arbiters));
  codec::Map* scores = object_in(object_in(&draft.fields, "state"), "reputation");
  for (const ledger::Arbiter& arbiter : founders.arbiters) {
    codec::Map* domains = object_in(scores, arbiter.actor());
    if (domains != nullptr && domains->find("arbitration") == nullptr) {
      domains->set("arbitration", kappa::kWholeBps);
    }
  }
  codec::Map* names = object_in(&draft.fields, "caller_names");
  if (names == nullptr) return {};
  for (const ledger::Arbiter& caller : founders.named_callers) {
    if (names->find(caller.name) != nullptr) {
      return invalid("{}: caller_names: {} would be named twice", draft.name,
                     diagnostics::quote(caller.name));
    }
    names->set(caller.name, caller.public_key.hex());
  }
  return {};
}

}  // namespace

Result<std::shared_ptr<const kappa::Ruleset>> load_rules(const std::string& path) {
  ARBITER_ASSIGN(host::RulesFile file, host::read_rules_file(path));
  print_to_stderr(file.warnings);
  return std::move(file.ruleset);
}

Result<ledger::Network> read_network(const std::string& path) {
  ARBITER_ASSIGN(ledger::Genesis genesis, host::read_genesis_file(path));
  auto network = ledger::Network::found(std::move(genesis));
  if (!network) return network.error().at(host::display_name(path));
  return network;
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

bool has_signed_callers(const Draft& draft, const Founders& founders) {
  if (founders.callers) return founders.callers == "signed";
  const codec::Value* drafted = draft.fields.find("callers");
  return drafted == nullptr || *drafted == codec::Value("signed");
}

Result<ledger::Network> found_network(Draft draft, const kappa::Ruleset& rules,
                                      const Founders& founders) {
  ARBITER_TRY(add_settings(draft, founders));
  ARBITER_TRY(add_keys(draft, founders));
  ARBITER_ASSIGN(ledger::Network network,
                 found_network(draft, rules, unused_key(), host::wall_time_ms()));
  if (!host::has_rules(network, rules)) {
    return invalid("{}: its \"rules\" differ from --rules; remove them", draft.name);
  }
  return network;
}

crypto::PublicKey unused_key(uint8_t number) {
  return crypto::SigningKey(crypto::Seed{{number}}).public_key();
}

}  // namespace arbiter::cli
