#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "engine/kappa/ruleset.h"
#include "engine/ledger/network.h"

/// The files that say what a network is: its rules and its genesis.
namespace arbiter::host {

struct RulesFile {
  std::shared_ptr<const kappa::Ruleset> ruleset;
  std::string warnings;  ///< Rendered; empty when there are none.
};

/// When the rules do not load, the error's message is all their diagnostics, rendered.
Result<RulesFile> read_rules_file(const std::filesystem::path& path);
// Its two steps.
Result<std::string> read_rules_source(const std::filesystem::path& path);
Result<RulesFile> load_rules_source(const std::string& source, const std::filesystem::path& path,
                                    int engine_version);

/// Whether a genesis has these rules, whatever its engine version, comments and spacing.
bool has_rules(const ledger::Network& network, const kappa::Ruleset& rules);

/// One JSON document, such as the draft of a genesis.
Result<codec::Value> read_json_file(const std::filesystem::path& path, size_t max_bytes);

Result<ledger::Genesis> read_genesis_file(const std::filesystem::path& path);
Status create_genesis_file(const std::filesystem::path& path, const ledger::Genesis& genesis);

}  // namespace arbiter::host
