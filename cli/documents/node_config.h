#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "engine/crypto/identifiers.h"
#include "engine/diagnostics/result.h"

namespace arbiter::cli {

inline constexpr std::string_view kDefaultEtcd = "127.0.0.1:2379";
inline constexpr uint64_t kDefaultBasePort = 7420;

/// Where the arbiters of a network on one machine listen.
struct NetworkLayout {
  std::vector<std::string> arbiters;
  std::vector<std::string> etcd;  ///< Empty for one arbiter that orders its own batches.
};

/// From `--arbiters`, `--etcd` and `--base-port`, which an error names.
Result<NetworkLayout> local_layout(uint64_t arbiters, const std::optional<std::string>& etcd,
                                   uint64_t base_port);

/// The name of the arbiter at `position`, and of its folder.
std::string node_name(size_t position);

/// So that printed commands can be pasted.
std::string shell_word(const std::filesystem::path& path);
/// The commands that start the arbiters whose folders are in `folder`.
std::string how_to_start(const NetworkLayout& layout, const std::filesystem::path& folder);

/// The `config.toml` of the arbiter at `position`.
std::string node_config(const NetworkLayout& layout, size_t position, const NetworkId& network_id);

}  // namespace arbiter::cli
