#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "cli/client/client.h"
#include "engine/ledger/genesis.h"

/// From the command line to what a key signs.
namespace arbiter::cli {

struct SigningOptions {
  std::optional<std::string> key;
  std::optional<std::string> genesis;
  std::optional<uint64_t> expiry_s;
};

/// All of a Signer that can be known, and checked, with no daemon.
struct SigningPlan {
  crypto::SigningKey key;
  std::optional<ledger::Genesis> genesis;
  int64_t lifetime_ms = 0;
};

/// Nothing when there is no key.
Result<std::optional<SigningPlan>> plan_signing(const SigningOptions& options);

/// One wrong request would get its whole envelope refused, after earlier ones were recorded.
Status check_signable(const input::RequestSource& source, const SigningPlan& plan);

/// The daemon's network id, which must be that of the genesis if there is one.
Result<NetworkId> network_id_to_sign(const std::optional<ledger::Genesis>& genesis,
                                     const Client& client);

/// The one that `--genesis` names, if it was given.
Result<std::optional<ledger::Genesis>> genesis_to_sign_for(const std::optional<std::string>& path);

}  // namespace arbiter::cli
