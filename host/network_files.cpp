#include "host/network_files.h"

#include "engine/codec/json.h"
#include "engine/codec/json_document.h"
#include "engine/codec/text.h"
#include "engine/kappa/limits.h"
#include "host/files.h"
#include "host/source_file.h"

namespace arbiter::host {

Result<RulesFile> read_rules_file(const std::filesystem::path& path) {
  ARBITER_ASSIGN(const std::string source, read_rules_source(path));
  return load_rules_source(source, path, kappa::kEngineVersion);
}

Result<std::string> read_rules_source(const std::filesystem::path& path) {
  ARBITER_ASSIGN(const std::string text, read_source_text(path, kappa::kMaxSourceBytes));
  return codec::to_nfc(text);
}

Result<RulesFile> load_rules_source(const std::string& source, const std::filesystem::path& path,
                                    int engine_version) {
  kappa::Ruleset::Loaded loaded = kappa::Ruleset::load(source, engine_version);
  std::string rendered = diagnostics::render(loaded.diagnostics, display_name(path), source);
  if (!loaded.ruleset) return Error{ErrorCode::kInvalid, std::move(rendered)};
  return RulesFile{std::move(loaded.ruleset), std::move(rendered)};
}

bool has_rules(const ledger::Network& network, const kappa::Ruleset& rules) {
  if (network.genesis.rules == rules.source()) return true;
  const auto same = kappa::Ruleset::load(rules.source(), network.genesis.engine_version).ruleset;
  return same && same->version() == network.ruleset->version();
}

Result<codec::Value> read_json_file(const std::filesystem::path& path, size_t max_bytes) {
  ARBITER_ASSIGN(const std::string text, read_text_file(path, max_bytes));
  auto document = codec::parse_json_document(text);
  if (!document) return document.error().located(text).at(display_name(path));
  return *std::move(document);
}

Result<ledger::Genesis> read_genesis_file(const std::filesystem::path& path) {
  ARBITER_ASSIGN(const codec::Value document, read_json_file(path, ledger::kMaxGenesisBytes));
  Result<ledger::Genesis> genesis = ledger::read_genesis(document);
  if (!genesis) return genesis.error().at(display_name(path));
  return genesis;
}

Status create_genesis_file(const std::filesystem::path& path, const ledger::Genesis& genesis) {
  std::string text = codec::to_indented_json(genesis.to_value());
  if (!text.ends_with('\n')) text += '\n';
  if (text.size() > ledger::kMaxGenesisBytes) {
    return invalid("{}: it would be larger than the limit of {} bytes", display_name(path),
                   ledger::kMaxGenesisBytes);
  }
  return create_file(path, text, Access::kShared);
}

}  // namespace arbiter::host
