#include "cli/commands/parameters.h"

#include <algorithm>
#include <cctype>

#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/kappa/limits.h"

namespace arbiter::cli {

std::vector<Parameter> with_request_parameters(std::vector<Parameter> own,
                                               input::RequestOptions& requests) {
  own.insert(
      own.end(),
      {{"name=value", "One request: caller, tool and event fields (dots nest)", &requests.fields},
       {"--file FILE", "Requests as JSON Lines, a JSON array or CSV; - is standard input",
        &requests.file},
       {"--set name=value", "Add a value to every request", &requests.set},
       {"--caller-field NAME", "Take the caller from this event field", &requests.caller_field},
       {"--id ID", "The request's id, which makes it safe to send again", &requests.id},
       {"--id-field NAME", "Take each id from this event field", &requests.id_field},
       {"--id-prefix P", "Give the requests the ids P1, P2, ...", &requests.id_prefix},
       {"--rule-version HEX", "Deny unless these are the active rules", &requests.rule_version},
       {"--decimal-mark MARK", "point or comma, for CSV numbers such as 1,5 or 1.500",
        &requests.decimal_mark}});
  return own;
}

std::vector<Parameter> with_signing_parameters(std::vector<Parameter> own,
                                               SigningOptions& signing) {
  own.insert(
      own.end(),
      {{"--key FILE", "Sign as this caller (default: $ARBITER_KEY)", &signing.key},
       {"--genesis FILE", "Sign only for this network (default: the daemon's)", &signing.genesis},
       {"--expiry SECONDS", "How long a signature is good for (default: 300)", &signing.expiry_s}});
  return own;
}

Parameter finality_parameter(std::optional<std::string>& level) {
  return {"--finality LEVEL", "Wait for PENDING, SOFT, QUORUM (default), HARD or ABSOLUTE", &level};
}

Result<consensus::Finality> finality_from(const std::optional<std::string>& level) {
  if (!level) return consensus::Finality::kQuorum;
  if (const auto parsed = consensus::parse_finality(*level)) return *parsed;
  return invalid("--finality is PENDING, SOFT, QUORUM, HARD or ABSOLUTE, not {}",
                 diagnostics::quote(*level));
}

Result<int> engine_version_from(std::optional<uint64_t> argument) {
  const uint64_t version = argument.value_or(kappa::kEngineVersion);
  if (version >= kappa::kEngineVersion && version <= kappa::kNewestEngineVersion)
    return static_cast<int>(version);
  return invalid("--engine-version: this program has the versions {} to {}", kappa::kEngineVersion,
                 kappa::kNewestEngineVersion);
}

Result<std::string> fold_name_from(std::string_view argument) {
  if (codec::find_invalid_utf8(argument)) return invalid("the fold's name is not UTF-8");
  std::string name = codec::to_nfc(argument);
  if (name.empty() || name.size() > ledger::kMaxFoldNameBytes)
    return invalid("a fold's name has 1 to {} bytes", ledger::kMaxFoldNameBytes);
  return name;
}

Result<std::vector<ledger::Arbiter>> named_keys_from(const std::vector<std::string>& arguments,
                                                     std::string_view option) {
  std::vector<ledger::Arbiter> named;
  // No error shows what was given as a key, in case it is the secret one.
  for (const std::string& argument : arguments) {
    const size_t equals = argument.find('=');
    if (equals == 0 || equals == std::string::npos)
      return invalid("{} takes NAME=PUBLIC_KEY", option);
    if (codec::find_invalid_utf8(argument)) return invalid("{}: it is not UTF-8", option);
    const std::string name = codec::to_nfc(argument.substr(0, equals));
    if (const Status allowed = ledger::check_key_name(name); !allowed)
      return allowed.error().at(option);
    const std::string place = fmt::format("{} {}", option, diagnostics::quote(name));
    std::string digits = argument.substr(equals + 1);
    std::transform(digits.begin(), digits.end(), digits.begin(),
                   [](unsigned char digit) { return static_cast<char>(std::tolower(digit)); });
    const auto key = crypto::PublicKey::from_hex(digits);
    if (!key || !crypto::is_valid(*key)) {
      return invalid(
          "{}: expected a public key, the 64 hex digits that `arbiter pubkey FILE` prints", place);
    }
    for (const ledger::Arbiter& earlier : named) {
      if (earlier.name == name) return invalid("{}: the name is repeated", place);
      if (earlier.public_key == *key) return invalid("{}: its key is repeated", place);
    }
    named.push_back({name, *key});
  }
  return named;
}

}  // namespace arbiter::cli
