#include "cli/documents/node_config.h"

#include <algorithm>

#include "engine/diagnostics/diagnostic.h"
#include "host/address.h"

namespace arbiter::cli {
namespace {

constexpr size_t kPrefixDigits = 16;
constexpr uint64_t kHttpPortOffset = 100;
constexpr uint64_t kMaxLocalArbiters = kHttpPortOffset;

constexpr const char* kHttpTable = R"(
# HTTP, on the gRPC port plus 100. Without this table there is none.
[http]
)";

/// An address holds nothing that TOML would need escaped.
std::string toml_list(const std::vector<std::string>& addresses) {
  std::string text;
  for (const std::string& address : addresses)
    text += (text.empty() ? "\"" : ", \"") + address + "\"";
  return "[" + text + "]";
}

}  // namespace

Result<NetworkLayout> local_layout(uint64_t arbiters, const std::optional<std::string>& etcd,
                                   uint64_t base_port) {
  if (arbiters == 0 || arbiters > kMaxLocalArbiters) {
    return invalid("--arbiters is from 1 to {}", kMaxLocalArbiters);
  }
  const uint64_t max_base_port = UINT16_MAX - kHttpPortOffset - (arbiters - 1);
  if (base_port == 0 || base_port > max_base_port) {
    return invalid("--base-port is from 1 to {}", max_base_port);
  }
  NetworkLayout layout;
  for (uint64_t i = 0; i < arbiters; ++i) {
    layout.arbiters.push_back(fmt::format("127.0.0.1:{}", base_port + i));
  }
  if (!etcd && arbiters == 1) return layout;
  const std::string_view list = etcd ? *etcd : kDefaultEtcd;
  for (size_t start = 0, end = 0; start <= list.size(); start = end + 1) {
    end = std::min(list.find(',', start), list.size());
    const auto endpoint = host::Address::parse(list.substr(start, end - start));
    if (!endpoint) return endpoint.error().at("--etcd");
    layout.etcd.push_back(endpoint->text());
  }
  return layout;
}

std::string node_name(size_t position) {
  return fmt::format("node{}", position);
}

std::string shell_word(const std::filesystem::path& path) {
  const std::string text = diagnostics::printable(path.string());
  if (text.find_first_of(" '\"\\$`&|;<>()*?[]{}#~!") == std::string::npos) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

std::string how_to_start(const NetworkLayout& layout, const std::filesystem::path& folder) {
  std::string text;
  for (const std::string& endpoint : layout.etcd)
    text += (text.empty() ? "It needs etcd at " : ",") + endpoint;
  if (!text.empty()) text += ". ";
  text += layout.arbiters.size() == 1 ? "Start the arbiter:\n" : "Start each arbiter:\n";
  for (size_t i = 0; i < layout.arbiters.size(); ++i) {
    text +=
        fmt::format("  arbiterd --config {}\n", shell_word(folder / node_name(i) / "config.toml"));
  }
  return text + fmt::format("Then, in another terminal:\n  arbiter status --addr {}\n",
                            layout.arbiters.front());
}

std::string node_config(const NetworkLayout& layout, size_t position, const NetworkId& network_id) {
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
  if (layout.etcd.empty()) return text + kHttpTable;
  return text +
         fmt::format(R"(
# The arbiters to exchange votes with. This one's own address may be among them.
peers = {}

# The log that orders the batches.
[etcd]
endpoints = {}
prefix = "/arbiterd/{}/"
)",
                     toml_list(layout.arbiters), toml_list(layout.etcd),
                     network_id.hex().substr(0, kPrefixDigits)) +
         kHttpTable;
}

}  // namespace arbiter::cli
