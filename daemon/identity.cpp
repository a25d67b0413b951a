#include "daemon/identity.h"

#include "host/clock.h"
#include "host/files.h"
#include "host/key_file.h"
#include "host/mark_file.h"

namespace arbiter::daemon {
namespace {

namespace fs = std::filesystem;
using host::display_name;
using ledger::Genesis;
using ledger::Network;

constexpr std::string_view kStartAnew = "Start with another --data folder, or remove this one.";

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::symlink_status(path, ignored).type() != fs::file_type::not_found;
}

Result<Network> found(Result<Genesis> genesis, const fs::path& source) {
  Result<Network> network = genesis ? Network::found(*std::move(genesis)) : genesis.error();
  if (!network) return network.error().at(display_name(source));
  return network;
}

/// The network that the files ask for, with the rest from `founding`.
Result<Network> drafted(const Settings& settings, const DevFiles& files, const Genesis& founding) {
  return found(ledger::complete_genesis(files.draft.value_or(codec::Map()), founding),
               settings.genesis);
}

Genesis founding_of(const DevFiles& files, const crypto::PublicKey& key) {
  return {.time_ms = host::wall_time_ms(),
          .arbiters = {{"dev", key}},
          .rules = files.rules ? files.rules->ruleset->source() : ""};
}

Status check_same_genesis(const Settings& settings, const DevFiles& files, const Network& stored) {
  if (!files.draft) return {};
  ARBITER_ASSIGN(const Network asked, drafted(settings, files, stored.genesis));
  const codec::Value ours = stored.genesis.to_value();
  const codec::Value theirs = asked.genesis.to_value();
  for (const auto& [name, value] : *theirs.map()) {
    const bool same = name == "rules" ? asked.ruleset->version() == stored.ruleset->version()
                                      : value == *ours.map()->find(name);
    if (same) continue;
    return error(ErrorCode::kConflict, "{} was founded with another `{}` than {} has. {}",
                 display_name(settings.data), name, display_name(settings.genesis), kStartAnew);
  }
  return {};
}

Result<Identity> identity_of(const fs::path& genesis_path, const fs::path& key_path) {
  ARBITER_ASSIGN(Genesis genesis, host::read_genesis_file(genesis_path));
  ARBITER_ASSIGN(Network network, found(std::move(genesis), genesis_path));
  ARBITER_ASSIGN(const crypto::SigningKey key, host::read_key_file(key_path));
  return Identity{std::move(network), key, key_path};
}

}  // namespace

Result<DevFiles> read_dev_files(const Settings& settings) {
  DevFiles files;
  if (!settings.rules.empty()) {
    ARBITER_ASSIGN(files.rules, host::read_rules_file(settings.rules));
  }
  if (settings.genesis.empty()) return files;

  ARBITER_ASSIGN(files.draft, host::read_json_file(settings.genesis, ledger::kMaxGenesisBytes));
  // The arbiter is the key in the data folder, whoever the draft names.
  if (codec::Map* fields = files.draft->map()) fields->erase("arbiters");
  const crypto::PublicKey stand_in = crypto::SigningKey(crypto::Seed()).public_key();
  ARBITER_ASSIGN(const Network trial, drafted(settings, files, founding_of(files, stand_in)));
  if (files.rules && !host::has_rules(trial, *files.rules->ruleset)) {
    return error(ErrorCode::kConflict,
                 "{} holds other rules than {}. Leave out --rules, or the `rules` of the genesis.",
                 display_name(settings.genesis), display_name(settings.rules));
  }
  return files;
}

Result<Identity> dev_identity(const Settings& settings, const DevFiles& files) {
  const fs::path genesis_path = settings.data / "genesis.json";
  const fs::path key_path = settings.data / "arbiter.key";
  if (!is_there(genesis_path)) {
    if (is_there(settings.data / "db")) {
      return invalid("{} holds a ledger but no genesis.json. Restore that file, or use --config.",
                     display_name(settings.data));
    }
    if (!is_there(key_path) && !is_there(host::MarkFile::path_for(key_path))) {
      ARBITER_TRY(host::MarkFile::create(key_path));
    }
    ARBITER_ASSIGN(const crypto::SigningKey key, is_there(key_path)
                                                     ? host::read_key_file(key_path)
                                                     : host::create_key_file(key_path));
    ARBITER_ASSIGN(const Network network,
                   drafted(settings, files, founding_of(files, key.public_key())));
    ARBITER_TRY(host::create_genesis_file(genesis_path, network.genesis));
  }
  ARBITER_ASSIGN(Identity identity, identity_of(genesis_path, key_path));
  if (files.rules) identity.dev_rules = files.rules->ruleset->source();
  ARBITER_TRY(check_same_genesis(settings, files, identity.network));
  return identity;
}

Result<Identity> read_identity(const Settings& settings) {
  return identity_of(settings.genesis, settings.key);
}

}  // namespace arbiter::daemon
