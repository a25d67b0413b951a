#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/ledger/network.h"

/// From the files that a person wrote to a network, for `init`, `genesis` and offline runs.
namespace arbiter::cli {

/// Prints any warnings on standard error.
Result<std::shared_ptr<const kappa::Ruleset>> load_rules(const std::string& path);

/// From a whole genesis, whose rules and opening state it checks too.
Result<ledger::Network> read_network(const std::string& path);

struct Draft {
  std::string name;  ///< For messages.
  codec::Map fields;
};

/// Without a path, the draft is empty.
Result<Draft> read_draft(const std::optional<std::string>& path);

/// A network of one arbiter, unless the draft has its own. `time_ms` is the default too.
Result<ledger::Network> found_network(const Draft& draft, const kappa::Ruleset& rules,
                                      const crypto::PublicKey& key, int64_t time_ms);

/// What the command line says of a new network.
struct Founders {
  std::vector<ledger::Arbiter> arbiters;
  std::vector<ledger::Arbiter> named_callers;
  std::optional<std::string> callers;  ///< `vouched` or `signed`.
  std::optional<uint64_t> time_ms;
};

/// Callers are signed unless the founders or the draft say otherwise.
bool has_signed_callers(const Draft& draft, const Founders& founders);

/// Fails where the draft contradicts the founders or the rules. Each arbiter opens with a full
/// `arbitration` score, unless the draft gives it another.
Result<ledger::Network> found_network(Draft draft, const kappa::Ruleset& rules,
                                      const Founders& founders);

/// A valid key, another for each number, for a network that will never sign.
crypto::PublicKey unused_key(uint8_t number = 0);

}  // namespace arbiter::cli
