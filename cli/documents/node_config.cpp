#include "cli/documents/node_config.h"

#include <fmt/core.h>

namespace arbiter::cli {
namespace {

constexpr size_t kPrefixDigits = 16;

/// An address holds nothing that TOML would need escaped.
std::string toml_list(const std::vector<std::string>& addresses) {
  std::string text;
  for (const std::string& address : addresses)
    text += (text.empty() ? "\"" : ", \"") + address + "\"";
  return "[" + text + "]";
}

}  // namespace

std::string node_config(const NetworkLayout& layout, size_t position, const ForkId& fork_id) {
  std::string text =
      fmt::format(R"(# One arbiter, for `arbiterd --config`. Paths are relative to this file.

# What the network starts from. Whoever verifies receipts needs a copy.
genesis = "../genesis.json"

# This arbiter's signing key. Keep it secret, and keep arbiter.key.signed beside it.
key = "arbiter.key"

# The ledger and the state.
data = "data"

# The gRPC address, for clients and peers.
listen = "{}"
)",
                  layout.arbiters[position]);
  if (layout.etcd.empty()) return text;
  return text + fmt::format(R"(
# The arbiters to exchange votes with. This one's own address may be among them.
peers = {}

# The log that orders the batches.
[etcd]
endpoints = {}
prefix = "/arbiterd/{}/"
)",
                            toml_list(layout.arbiters), toml_list(layout.etcd),
                            fork_id.hex().substr(0, kPrefixDigits));
}

}  // namespace arbiter::cli
