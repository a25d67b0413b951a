#include "bench/workloads/caller_keys.h"

#include "bench/workloads/agents.h"
#include "bench/workloads/arbiter_api.h"
#include "engine/codec/json.h"
#include "engine/ledger/envelope.h"
#include "host/clock.h"
#include "host/network_files.h"

namespace arbiter::bench {
namespace {

/// As `arbiter admit` has it by default.
constexpr int64_t kEnvelopeLifetimeMs = 300'000;

}  // namespace

CallerKeys::CallerKeys() {
  for (size_t agent = 0; agent < kAgentCount; ++agent) {
    keys_.emplace_back(crypto::Seed{crypto::sha256(agent_name(agent)).bytes});
  }
}

Result<Server> CallerKeys::start_arbiterd(std::string_view rules) {
  codec::Map names;
  for (size_t agent = 0; agent < kAgentCount; ++agent) {
    names.set(agent_name(agent), keys_[agent].public_key().hex());
  }
  const std::string draft =
      codec::to_json(codec::Map{{"callers", "signed"}, {"caller_names", names}});
  ARBITER_ASSIGN(Server arbiterd, bench::start_arbiterd(rules, draft));
  ARBITER_ASSIGN(const ledger::Genesis genesis,
                 host::read_genesis_file(arbiterd.data() / "genesis.json"));
  network_id_ = genesis.network_id();
  return arbiterd;
}

Result<v1::Envelope> CallerKeys::seal(size_t agent, const v1::Request& request) {
  const crypto::SigningKey& key = keys_.at(agent);
  ledger::Envelope envelope{network_id_, key.public_key(),
                            host::wall_time_ms() + kEnvelopeLifetimeMs};
  // As scattered as a client's random nonces.
  const auto digest = crypto::sha256(codec::to_big_endian(sealed_++));
  envelope.nonce = *ledger::Nonce::from_bytes(digest.view().substr(0, ledger::Nonce::kSize));
  ARBITER_ASSIGN(envelope.requests.emplace_back(),
                 ledger::parse_request(
                     {request.caller(), request.tool(), request.id(), request.event_json()}));
  const ledger::SealedEnvelope sealed = ledger::seal_envelope(key, envelope);
  v1::Envelope message;
  message.set_body(sealed.body);
  message.set_signature(std::string(sealed.signature.view()));
  return message;
}

}  // namespace arbiter::bench
