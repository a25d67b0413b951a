#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "engine/crypto/identifiers.h"

namespace arbiter::cli {

/// Where the arbiters of a network on one machine listen.
struct NetworkLayout {
  std::vector<std::string> arbiters;
  std::vector<std::string> etcd;  ///< Empty for one arbiter that orders its own batches.
};

/// The `config.toml` of the arbiter at `position`.
std::string node_config(const NetworkLayout& layout, size_t position, const ForkId& fork_id);

}  // namespace arbiter::cli
