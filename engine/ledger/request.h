#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/codec/cbor.h"
#include "engine/kappa/inputs.h"

namespace arbiter::ledger {

/// Of the canonical encoding, and of the event's JSON.
inline constexpr size_t kMaxRequestBytes = size_t{64} << 10;
/// Of a caller, a tool or an id.
inline constexpr size_t kMaxRequestNameBytes = 256;
/// The event itself is the first level.
inline constexpr size_t kMaxEventNesting = 32;

/// All text is NFC.
struct Request {
  std::string caller;
  std::string tool;
  std::string id;  ///< Empty for a request that is decided anew each time.
  codec::Map event;
  std::optional<RuleVersion> rule_version;

  /// Points into the request.
  kappa::Inputs inputs() const { return {caller, tool, event, rule_version}; }
  bool operator==(const Request&) const = default;
};

/// A request as the API carries it: unchecked bytes.
struct RequestFields {
  std::string_view caller;
  std::string_view tool;
  std::string_view id;
  std::string_view event_json;
  std::string_view rule_version;
};

/// Checks, normalises and parses. An error names the field.
Result<Request> parse_request(const RequestFields& fields);

/// Holds a request, whose text is NFC already, to the limits.
Status check_limits(const Request& request);

/// `{"caller", "tool", "id", "event", "rule_version"}`, without the parts that are empty.
codec::Map to_map(const Request& request);

void write_request(codec::CborWriter& out, const Request& request);
Request read_request(codec::CborReader& in);
/// For bytes from outside: it also holds the request to the limits, and its text to NFC.
Result<Request> read_checked_request(codec::CborReader& in);

}  // namespace arbiter::ledger
