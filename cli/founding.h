#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engine/ledger/network.h"

/// From the files that a person wrote to a network, for `init` and for offline runs.
namespace arbiter::cli {

/// Prints any warnings on standard error.
Result<std::shared_ptr<const kappa::Ruleset>> load_rules(const std::string& path);

struct Draft {
  std::string name;  ///< For messages.
  codec::Map fields;
};

/// Without a path, the draft is empty.
Result<Draft> read_draft(const std::optional<std::string>& path);

/// A network of one arbiter, unless the draft has its own. `time_ms` is the default too.
Result<ledger::Network> found_network(const Draft& draft, const kappa::Ruleset& rules,
                                      const crypto::PublicKey& key, int64_t time_ms);

/// A valid key for a network that will never sign.
crypto::PublicKey unused_key();

}  // namespace arbiter::cli
