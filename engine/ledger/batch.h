#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/consensus/clock.h"
#include "engine/ledger/envelope.h"

namespace arbiter::ledger {

inline constexpr uint64_t kBatchFormat = 1;
inline constexpr size_t kMaxBatchRequests = 2048;
/// Of the items. With the rest it stays under etcd's 1.5 MiB.
inline constexpr size_t kMaxBatchBytes = size_t{1} << 20;

/// What the sequencer orders: anything that was written to the log, and its place there.
struct LogRecord {
  uint64_t position = 0;  ///< Rises from record to record, not always by one. Never 0.
  std::string bytes;

  bool operator==(const LogRecord&) const = default;
};

/// Names a record.
struct LogCursor {
  uint64_t position = 0;  ///< 0 is before the first record, and has a hash of zeros.
  crypto::Hash hash;      ///< The SHA-256 of its bytes.

  static LogCursor of(const LogRecord& record) {
    return {record.position, crypto::sha256(record.bytes)};
  }
  bool operator==(const LogCursor&) const = default;
};

/// Requests that came together: one for which the proposer vouches, or those of an envelope.
struct BatchItem {
  struct Seal {
    NetworkId network_id;
    crypto::PublicKey caller;
    int64_t expiry_ms = 0;
    crypto::Hash body_hash;
  };

  std::vector<Request> requests;
  std::optional<Seal> seal;
};

struct Batch {
  crypto::PublicKey proposer;
  uint64_t sequence = 0;  ///< One more than that of the proposer's last batch in the ledger.
  std::vector<consensus::ClockReading> clocks;
  std::vector<BatchItem> items;
};

void write_clock_reading(codec::CborWriter& out, const consensus::ClockReading& reading);
consensus::ClockReading read_clock_reading(codec::CborReader& in);

std::string encode_item(const Request& request);
std::string encode_item(const SealedEnvelope& envelope);

/// `items` is `item_count` encoded items, joined.
std::string sign_batch(const crypto::SigningKey& key, const NetworkId& network_id,
                       uint64_t sequence, std::span<const consensus::ClockReading> clocks,
                       size_t item_count, std::string_view items);

enum class Signatures : bool {
  kCheck,
  kTrust,  ///< For a batch that we made, or have checked before.
};

/// Fails for anything that an honest arbiter of this network would not have signed.
/// `is_next(proposer, sequence)` is asked first, so that a repeat costs little.
Result<Batch> open_batch(std::string_view bytes, const NetworkIds& ids, Signatures signatures,
                         const std::function<bool(const crypto::PublicKey&, uint64_t)>& is_next);

}  // namespace arbiter::ledger
