#pragma once

#include <array>
#include <string>
#include <string_view>

#include "engine/kappa/query.h"
#include "engine/ledger/entry.h"
#include "engine/ledger/genesis.h"
#include "engine/ledger/header.h"

namespace arbiter::ledger {

struct VerifiedReceipt {
  Entry entry;
  Header header;
  consensus::Finality finality = consensus::Finality::kQuorum;  ///< The level that it proves.
};

struct VerifiedQuery {
  std::string expression;
  kappa::QueryResult result;
  Header header;
};

/// Checks receipts and state proofs with nothing but the genesis. An error says which step
/// failed. Not thread-safe: it remembers the last certificates, which neighbouring receipts share.
class Verifier {
 public:
  explicit Verifier(Genesis genesis);

  Result<VerifiedReceipt> verify_receipt(std::string_view bytes);
  Result<VerifiedQuery> verify_state_proof(std::string_view bytes);
  /// That the round is of this network, and certified.
  Status verify_round(const SignedHeader& round);

 private:
  Genesis genesis_;
  ForkId fork_id_;
  consensus::ArbiterSet arbiters_;
  std::array<std::optional<SignedHeader>, 4> certified_;
};

}  // namespace arbiter::ledger
