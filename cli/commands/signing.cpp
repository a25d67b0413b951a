#include "cli/commands/signing.h"

#include <algorithm>

#include "engine/diagnostics/diagnostic.h"
#include "host/key_file.h"
#include "host/network_files.h"

namespace arbiter::cli {
namespace {

using diagnostics::quote;

constexpr int64_t kDefaultLifetimeMs = 300'000;
constexpr uint64_t kMaxExpirySeconds = 1'000'000'000;

Result<int64_t> lifetime_of(std::optional<uint64_t> expiry_s, int64_t limit_ms) {
  // Half, since the network's time is a little behind a caller's.
  if (!expiry_s) return std::min(kDefaultLifetimeMs, (limit_ms + 1) / 2);
  if (*expiry_s == 0 || *expiry_s > kMaxExpirySeconds) {
    return invalid("--expiry is from 1 to {} seconds", kMaxExpirySeconds);
  }
  const int64_t lifetime_ms = static_cast<int64_t>(*expiry_s) * 1000;
  if (lifetime_ms <= limit_ms) return lifetime_ms;
  return invalid("--expiry {} is past the network's request_id_ttl_ms, {}", *expiry_s, limit_ms);
}

}  // namespace

Result<std::optional<SigningPlan>> plan_signing(const SigningOptions& options) {
  const auto key_path = or_variable(options.key, "ARBITER_KEY");
  if (!key_path) {
    if (options.genesis || options.expiry_s)
      return invalid("--genesis and --expiry are for signing; give --key FILE too");
    return std::optional<SigningPlan>();
  }
  const auto key = host::read_key_file(*key_path);
  if (!key) return key.error().at(options.key ? "--key" : "ARBITER_KEY");
  SigningPlan plan{*key};
  ARBITER_ASSIGN(plan.genesis, genesis_to_sign_for(options.genesis));
  const int64_t limit_ms = plan.genesis ? plan.genesis->request_id_ttl_ms : ledger::kMaxTimeMs;
  ARBITER_ASSIGN(plan.lifetime_ms, lifetime_of(options.expiry_s, limit_ms));
  return std::optional(std::move(plan));
}

Status check_signable(const input::RequestSource& source, const SigningPlan& plan) {
  std::string name = plan.genesis ? plan.genesis->caller_of(plan.key.public_key()) : "";
  const auto check = [&](const ledger::Request& request) -> Status {
    if (ledger::is_act(request)) {
      return invalid("a caller cannot sign a tool that starts with {}", ledger::kActPrefix);
    }
    if (name.empty()) name = request.caller;
    if (request.caller.empty() || request.caller == name) return {};
    if (plan.genesis) {
      return invalid("the caller is {}, but this key signs as {}", quote(request.caller),
                     quote(name));
    }
    return invalid("the caller is {} after {}, but a key signs for one caller",
                   quote(request.caller), quote(name));
  };
  return source.for_each([&](const input::LocatedRequest& located) -> Status {
    const Status checked = check(located.request);
    if (!checked) return source.locate(checked.error(), located.line);
    return {};
  });
}

Result<NetworkId> network_id_to_sign(const std::optional<ledger::Genesis>& genesis,
                                     const Client& client) {
  ARBITER_ASSIGN(const NetworkFacts facts, client.facts());
  if (!genesis || genesis->network_id() == facts.network_id) return facts.network_id;
  return invalid("--genesis is of the network {}, but the daemon serves another network, {}",
                 genesis->network_id().hex(), facts.network_id.hex());
}

Result<std::optional<ledger::Genesis>> genesis_to_sign_for(const std::optional<std::string>& path) {
  std::optional<ledger::Genesis> genesis;
  if (path) {
    ARBITER_ASSIGN(genesis, host::read_genesis_file(*path));
  }
  return genesis;
}

}  // namespace arbiter::cli
