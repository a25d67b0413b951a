#include "engine/ledger/receipt.h"

namespace arbiter::ledger {

std::string encode_receipt_rounds(const SignedHeader& round, const SignedHeader* later_round,
                                  std::span<const Handover> handovers) {
  std::string bytes;
  codec::CborWriter out(bytes);
  write_signed_header(out, round);
  if (later_round != nullptr) {
    write_signed_header(out, *later_round);
  } else {
    out.null();
  }
  const Header& last = later_round != nullptr ? later_round->header : round.header;
  write_handovers(out, handovers_before(handovers, last.round_id));
  return bytes;
}

std::string encode_receipt(std::string_view entry, std::span<const crypto::Hash> inclusion_proof,
                           std::string_view encoded_rounds) {
  std::string bytes;
  bytes.reserve(16 + entry.size() + 34 * inclusion_proof.size() + encoded_rounds.size());
  codec::CborWriter out(bytes);
  out.array(6).unsigned_integer(kReceiptFormat).bytes(entry);
  write_hashes(out, inclusion_proof);
  out.encoded(encoded_rounds);
  return bytes;
}

Result<Receipt> decode_receipt(std::string_view bytes) {
  codec::CborReader in(bytes);
  in.versioned_array(kReceiptFormat, 6);
  Receipt receipt{std::string(in.bytes()), read_hashes(in), read_signed_header(in)};
  if (!in.take_null()) receipt.later_round = read_signed_header(in);
  receipt.handovers = read_handovers(in);
  ARBITER_TRY(in.finish());
  return receipt;
}

}  // namespace arbiter::ledger
