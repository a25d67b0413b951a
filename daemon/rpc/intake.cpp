#include "daemon/rpc/intake.h"

#include "daemon/rpc/messages.h"
#include "engine/ledger/acts.h"
#include "engine/ledger/admission.h"
#include "engine/ledger/execution.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kDefaultTimeoutMs = 30'000;

}  // namespace

Asked asked_for(const ledger::Request& request) {
  Asked asked{{encode_item(request)},
              {.caller = request.caller, .id = request.id, .is_act = is_act(request)}};
  asked.demand.size_bytes = asked.item.bytes.size();
  return asked;
}

Result<Asked> Intake::item_of(const v1::Request& message) const {
  ARBITER_ASSIGN(const ledger::Request request, from_message(message));
  return item_of(request);
}

Result<Asked> Intake::item_of(const ledger::Request& request) const {
  ARBITER_TRY(ledger::check_unsigned(network_.genesis, request));
  if (is_act(request)) ARBITER_TRY(check_act(request, network_.ids()));
  ARBITER_TRY(check_operation(request));
  if (request.tool == ledger::kApprovalTool && !has_shared_log_ &&
      request.event.find("arbiters")->list()->size() > 1) {
    return invalid(
        "several arbiters need etcd, and this one has none: give it etcd and its peers first");
  }
  return asked_for(request);
}

Result<Asked> Intake::item_of(const v1::Envelope& message) const {
  const Result<ledger::Envelope> envelope = ledger::decode_envelope(message.body());
  if (!envelope) return envelope.error().at("envelope");
  const auto signature = crypto::Signature::from_bytes(message.signature());
  const ledger::SealedEnvelope sealed{message.body(), signature.value_or(crypto::Signature())};
  if (!is_signed_by(envelope->caller, sealed))
    return error(ErrorCode::kDenied, "the envelope's signature is wrong");
  ARBITER_TRY(ledger::check_sealed(network_,
                                   {envelope->network_id, envelope->caller, envelope->expiry_ms},
                                   envelope->requests, host::wall_time_ms()));
  for (size_t i = 0; i < envelope->requests.size(); ++i) {
    if (const Status formed = check_operation(envelope->requests[i]); !formed)
      return formed.error().at(fmt::format("envelope: request {}", i + 1));
  }
  const size_t requests = envelope->requests.size();
  Asked asked{{encode_item(sealed), requests},
              {.caller = network_.genesis.caller_of(envelope->caller),
               .id = requests == 1 ? envelope->requests.front().id : "",
               .requests = requests,
               .is_signed = true}};
  asked.demand.size_bytes = asked.item.bytes.size();
  return asked;
}

int64_t Intake::deadline_after(int64_t timeout_ms) const {
  // A rule may require ABSOLUTE.
  if (timeout_ms == 0) timeout_ms = kDefaultTimeoutMs + network_.genesis.dispute_window_ms;
  return host::steady_time_ms() + timeout_ms;
}

}  // namespace arbiter::daemon
