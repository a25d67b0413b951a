#include "engine/ledger/checkpoint.h"

namespace arbiter::ledger {

Status check_pinnable(const Header& header) {
  if (!header.changes_arbiters()) return {};
  return invalid(
      "round {} changes the arbiters, so its checkpoint would still trust the retired keys: pin a "
      "later round",
      header.round_id);
}

std::string encode_checkpoint(const Checkpoint& checkpoint) {
  std::string bytes;
  codec::CborWriter out(bytes);
  write_signed_header(out.array(4).unsigned_integer(kCheckpointFormat), checkpoint.round);
  write_handovers(out, checkpoint.handovers);
  out.array(checkpoint.links.size());
  for (const auto& [size, proof] : checkpoint.links)
    write_hashes(out.array(2).unsigned_integer(size), proof);
  return bytes;
}

Result<Checkpoint> decode_checkpoint(std::string_view bytes) {
  codec::CborReader in(bytes);
  in.versioned_array(kCheckpointFormat, 4);
  Checkpoint checkpoint{read_signed_header(in), read_handovers(in)};
  for (size_t left = in.array(); left > 0 && in.ok(); --left) {
    in.array_of(2);
    const uint64_t size = in.unsigned_integer();
    if (!checkpoint.links.empty() && size <= checkpoint.links.rbegin()->first)
      in.fail("a link is repeated or out of order");
    checkpoint.links.emplace(size, read_hashes(in));
  }
  ARBITER_TRY(in.finish());
  return checkpoint;
}

}  // namespace arbiter::ledger
