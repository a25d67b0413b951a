#pragma once

#include <optional>

#include "daemon/settings.h"
#include "engine/ledger/network.h"
#include "host/network_files.h"

namespace arbiter::daemon {

/// Which arbiter this is, and of which network.
struct Identity {
  ledger::Network network;
  crypto::SigningKey key;
  std::filesystem::path key_path;
  std::optional<std::string> dev_rules;  ///< What the file of `--rules` held at the start.
};

/// The files that `--dev` was given, read and checked before anything is created.
struct DevFiles {
  std::optional<host::RulesFile> rules;
  std::optional<codec::Value> draft;
};

Result<DevFiles> read_dev_files(const Settings& settings);

/// From the data folder, which must be locked. The first start makes the key and the genesis; a
/// later one fails if the draft asks for another network.
Result<Identity> dev_identity(const Settings& settings, const DevFiles& files);

/// From the genesis and key that the settings name.
Result<Identity> read_identity(const Settings& settings);

}  // namespace arbiter::daemon
