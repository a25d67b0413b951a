#pragma once

#include "engine/codec/cbor.h"

namespace arbiter::contracts {

struct ReportSummary {
  bool has_failed = false;
  uint64_t gas_used = 0;
};

/// Of what `Report::encode` gave, without the cost of decoding its events and changes.
inline ReportSummary summarise_report(std::string_view bytes) {
  codec::CborReader in(bytes);
  in.array();
  in.encoded();  // The result.
  const bool has_failed = !in.text().empty();
  in.text();  // The message.
  return {has_failed, in.unsigned_integer()};
}

}  // namespace arbiter::contracts
