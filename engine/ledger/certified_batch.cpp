#include "engine/ledger/certified_batch.h"

namespace arbiter::ledger {

std::string encode_certified_batch(const CertifiedBatch& round) {
  std::string bytes;
  codec::CborWriter out(bytes);
  write_signed_header(out.array(2), round.round);
  out.bytes(round.batch);
  return bytes;
}

Result<CertifiedBatch> decode_certified_batch(std::string_view bytes) {
  codec::CborReader in(bytes);
  in.array_of(2);
  CertifiedBatch round{read_signed_header(in), std::string(in.bytes())};
  ARBITER_TRY(in.finish());
  return round;
}

}  // namespace arbiter::ledger
