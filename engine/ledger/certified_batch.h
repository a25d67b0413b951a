#pragma once

#include <string>

#include "engine/ledger/header.h"

namespace arbiter::ledger {

/// All that it takes to run a round again and to know that the result is right.
struct CertifiedBatch {
  SignedHeader round;
  std::string batch;  ///< The record that the header's `input` names.

  LogRecord record() const { return {round.header.input.position, batch}; }
};

/// `[signed_header, batch]`, the unit of an exported ledger and of catching up.
std::string encode_certified_batch(const CertifiedBatch& round);
Result<CertifiedBatch> decode_certified_batch(std::string_view bytes);

}  // namespace arbiter::ledger
