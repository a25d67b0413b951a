#pragma once

#include "cli/client/client.h"
#include "engine/ledger/proposals.h"

namespace arbiter::cli {

/// What the command line says of when a proposal should activate, unchecked.
struct ActivationOptions {
  std::optional<std::string> round;  ///< `N`, or `+N` from the latest.
  std::optional<std::string> epoch;  ///< The same.
  std::optional<std::string> delay;  ///< Such as `90s`, `10m` or `2h`.
};

/// A delay becomes the round that the network should reach by then, at its present pace.
Result<ledger::Activation> choose_activation(const ActivationOptions& options,
                                             const Client& client);

}  // namespace arbiter::cli
