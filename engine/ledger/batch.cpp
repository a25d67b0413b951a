#include "engine/ledger/batch.h"

#include "engine/ledger/acts.h"

namespace arbiter::ledger {
namespace {

using codec::CborReader;
using codec::CborWriter;

constexpr uint64_t kRequestItem = 0;
constexpr uint64_t kEnvelopeItem = 1;
constexpr size_t kMaxRecordBytes = kMaxBatchBytes + (size_t{64} << 10);
constexpr size_t kBytesPerSigner = 128;

std::string batch_message(std::string_view body) {
  return std::string("arbiterd/batch/v1").append(crypto::sha256(body).view());
}

Result<BatchItem> read_item(CborReader& in, const NetworkIds& ids, Signatures signatures) {
  BatchItem item;
  const size_t parts = in.array();
  const uint64_t kind = in.unsigned_integer();
  if (kind == kRequestItem && parts == 2) {
    ARBITER_ASSIGN(const Request& request = item.requests.emplace_back(), read_checked_request(in));
    if (is_act(request) && signatures == Signatures::kCheck) ARBITER_TRY(check_act(request, ids));
    return item;
  }
  if (kind != kEnvelopeItem || parts != 3) return invalid("an item is of no known kind");
  const SealedEnvelope sealed{std::string(in.bytes()), in.fixed<crypto::Signature>()};
  ARBITER_ASSIGN(Envelope envelope, decode_envelope(sealed.body));
  if (signatures == Signatures::kCheck && !is_signed_by(envelope.caller, sealed)) {
    return invalid("an envelope's signature is wrong");
  }
  item.requests = std::move(envelope.requests);
  item.seal = {envelope.network_id, envelope.caller, envelope.expiry_ms,
               crypto::sha256(sealed.body)};
  return item;
}

Status read_content(CborReader& in, const NetworkIds& ids, Signatures signatures, Batch& batch) {
  const size_t clocks = in.array();
  if (clocks > kMaxArbiters) return invalid("it has too many clock readings");
  while (batch.clocks.size() < clocks) {
    const consensus::ClockReading& reading = batch.clocks.emplace_back(read_clock_reading(in));
    if (signatures == Signatures::kCheck && !is_signed(reading, ids.network_id)) {
      return invalid("a clock reading's signature is wrong");
    }
  }
  size_t requests = 0;
  for (size_t left = in.array(); left > 0; --left) {
    ARBITER_ASSIGN(batch.items.emplace_back(), read_item(in, ids, signatures));
    requests += batch.items.back().requests.size();
    if (requests > kMaxBatchRequests) return invalid("it has too many requests");
  }
  return in.finish();
}

}  // namespace

void write_clock_reading(CborWriter& out, const consensus::ClockReading& reading) {
  out.array(3)
      .bytes(reading.public_key.view())
      .integer(reading.time_ms)
      .bytes(reading.signature.view());
}

consensus::ClockReading read_clock_reading(CborReader& in) {
  in.array_of(3);
  return {in.fixed<crypto::PublicKey>(), in.integer(), in.fixed<crypto::Signature>()};
}

std::string encode_item(const Request& request) {
  std::string bytes;
  bytes.reserve(256);
  CborWriter out(bytes);
  write_request(out.array(2).unsigned_integer(kRequestItem), request);
  return bytes;
}

std::string encode_item(const SealedEnvelope& envelope) {
  std::string bytes;
  CborWriter(bytes)
      .array(3)
      .unsigned_integer(kEnvelopeItem)
      .bytes(envelope.body)
      .bytes(envelope.signature.view());
  return bytes;
}

std::string sign_batch(const crypto::SigningKey& key, const NetworkId& network_id,
                       uint64_t sequence, std::span<const consensus::ClockReading> clocks,
                       size_t item_count, std::string_view items) {
  std::string body;
  body.reserve(items.size() + kBytesPerSigner * (clocks.size() + 1));
  CborWriter out(body);
  out.array(6)
      .unsigned_integer(kBatchFormat)
      .bytes(network_id.view())
      .bytes(key.public_key().view());
  out.unsigned_integer(sequence).array(clocks.size());
  for (const consensus::ClockReading& reading : clocks) write_clock_reading(out, reading);
  out.array(item_count).encoded(items);
  std::string record;
  record.reserve(body.size() + 80);
  CborWriter(record).array(2).bytes(body).bytes(key.sign(batch_message(body)).view());
  return record;
}

Result<Batch> open_batch(std::string_view bytes, const NetworkIds& ids, Signatures signatures,
                         const std::function<bool(const crypto::PublicKey&, uint64_t)>& is_next) {
  if (bytes.size() > kMaxRecordBytes) return invalid("it is too large for a batch");
  CborReader record(bytes);
  record.array_of(2);
  const std::string_view body = record.bytes();
  const auto signature = record.fixed<crypto::Signature>();
  if (!record.finish()) return invalid("it is not a batch");

  CborReader in(body);
  in.versioned_array(kBatchFormat, 6);
  const auto network = in.fixed<NetworkId>();
  Batch batch{in.fixed<crypto::PublicKey>(), in.unsigned_integer()};
  if (!in.ok()) return in.finish().error();
  if (network != ids.network_id) return invalid("it is a batch of the network {}", network.hex());
  if (!is_next(batch.proposer, batch.sequence)) {
    return error(ErrorCode::kConflict, "it is not the next batch of an arbiter");
  }
  if (signatures == Signatures::kCheck &&
      !crypto::verify(batch.proposer, batch_message(body), signature)) {
    return invalid("its proposer's signature is wrong");
  }
  ARBITER_TRY(read_content(in, ids, signatures, batch));
  return batch;
}

}  // namespace arbiter::ledger
