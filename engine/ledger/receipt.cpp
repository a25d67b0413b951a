#include "engine/ledger/receipt.h"

namespace arbiter::ledger {

std::string encode_receipt_rounds(const SignedHeader& round, const SignedHeader* later_round) {
  std::string bytes;
  codec::CborWriter out(bytes);
  write_signed_header(out, round);
  if (later_round != nullptr) {
    write_signed_header(out, *later_round);
  } else {
    out.null();
  }
  return bytes;
}

std::string encode_receipt(std::string_view entry, std::span<const crypto::Hash> inclusion_proof,
                           std::string_view encoded_rounds) {
  std::string bytes;
  bytes.reserve(16 + entry.size() + 34 * inclusion_proof.size() + encoded_rounds.size());
  codec::CborWriter out(bytes);
  out.array(5).unsigned_integer(kReceiptFormat).bytes(entry);
  write_hashes(out, inclusion_proof);
  out.encoded(encoded_rounds);
  return bytes;
}

Result<Receipt> decode_receipt(std::string_view bytes) {
  codec::CborReader in(bytes);
  const size_t parts = in.array();
  if (const uint64_t format = in.unsigned_integer(); in.ok() && format != kReceiptFormat) {
    return invalid("it has format {}, and this version reads format {}", format, kReceiptFormat);
  }
  if (parts != 5) in.fail("it does not have five parts");
  Receipt receipt{std::string(in.bytes()), read_hashes(in), read_signed_header(in)};
  if (!in.take_null()) receipt.later_round = read_signed_header(in);
  ARBITER_TRY(in.finish());
  return receipt;
}

}  // namespace arbiter::ledger
