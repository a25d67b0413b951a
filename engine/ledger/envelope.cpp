#include "engine/ledger/envelope.h"

#include "engine/ledger/acts.h"

namespace arbiter::ledger {
namespace {

std::string envelope_message(std::string_view body) {
  return std::string("arbiterd/envelope/v1").append(crypto::sha256(body).view());
}

}  // namespace

SealedEnvelope seal_envelope(const crypto::SigningKey& key, const Envelope& envelope) {
  ARBITER_INVARIANT(envelope.caller == key.public_key());
  std::string body;
  codec::CborWriter out(body);
  out.array(6).unsigned_integer(kEnvelopeFormat).bytes(envelope.network_id.view());
  out.bytes(envelope.caller.view()).integer(envelope.expiry_ms).bytes(envelope.nonce.view());
  out.array(envelope.requests.size());
  for (const Request& request : envelope.requests) write_request(out, request);
  const crypto::Signature signature = key.sign(envelope_message(body));
  return {std::move(body), signature};
}

Result<Envelope> decode_envelope(std::string_view body) {
  if (body.size() > kMaxEnvelopeBytes) {
    return invalid("it has {} bytes, and the limit is {}", body.size(), kMaxEnvelopeBytes);
  }
  codec::CborReader in(body);
  in.versioned_array(kEnvelopeFormat, 6);
  Envelope envelope{in.fixed<NetworkId>(), in.fixed<crypto::PublicKey>(), in.integer(),
                    in.fixed<Nonce>()};
  const size_t count = in.array();
  if (in.ok() && (count == 0 || count > kMaxEnvelopeRequests)) {
    return invalid("it holds {} requests, and must hold 1 to {}", count, kMaxEnvelopeRequests);
  }
  envelope.requests.reserve(count);
  while (envelope.requests.size() < count) {
    Result<Request> request = read_checked_request(in);
    if (request && is_act(*request)) request = invalid("a tool may not start with {}", kActPrefix);
    if (!request)
      return request.error().at(fmt::format("request {}", envelope.requests.size() + 1));
    envelope.requests.push_back(*std::move(request));
  }
  ARBITER_TRY(in.finish());
  return envelope;
}

bool is_signed_by(const crypto::PublicKey& caller, const SealedEnvelope& sealed) {
  return crypto::verify(caller, envelope_message(sealed.body), sealed.signature);
}

}  // namespace arbiter::ledger
