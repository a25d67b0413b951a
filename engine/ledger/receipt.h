#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "engine/ledger/handover.h"

namespace arbiter::ledger {

inline constexpr uint64_t kReceiptFormat = 1;

/// An entry, with all that proves it to someone who holds the genesis.
struct Receipt {
  std::string entry;  ///< Encoded.
  std::vector<crypto::Hash> inclusion_proof;
  SignedHeader round;
  std::optional<SignedHeader> later_round;  ///< Proves HARD or ABSOLUTE.
  std::vector<Handover> handovers;          ///< All before the last of those rounds.
};

/// The end of a receipt, which the entries of a round share. It takes what it needs of `handovers`.
std::string encode_receipt_rounds(const SignedHeader& round, const SignedHeader* later_round,
                                  std::span<const Handover> handovers = {});

std::string encode_receipt(std::string_view entry, std::span<const crypto::Hash> inclusion_proof,
                           std::string_view encoded_rounds);

/// Reads without believing: see Verifier.
Result<Receipt> decode_receipt(std::string_view bytes);

}  // namespace arbiter::ledger
