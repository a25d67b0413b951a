#pragma once

#include <array>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "engine/kappa/query.h"
#include "engine/ledger/checkpoint.h"
#include "engine/ledger/entry.h"
#include "engine/ledger/genesis.h"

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
/// failed. It remembers what it has seen certified, and refuses what contradicts that: another
/// result for a round, or a round from arbiters who had handed over. A fork's
/// genesis also verifies what it shares with its ancestors. Not thread-safe.
class Verifier {
 public:
  explicit Verifier(Genesis genesis);

  /// Before anything else is verified.
  Status pin(Checkpoint checkpoint);

  /// The signatures within an act, such as evidence, are checked too.
  Result<VerifiedReceipt> verify_receipt(std::string_view bytes);
  Result<VerifiedQuery> verify_state_proof(std::string_view bytes);
  /// That the round is of this network, and certified. `handovers` are all before it.
  Status verify_round(const SignedHeader& round, std::span<const Handover> handovers = {});

 private:
  /// What is known of the network, or of one of its ancestors.
  struct Era {
    const Genesis* genesis;
    NetworkIds ids;
    Succession succession;
    uint64_t last_round_id = UINT64_MAX;  ///< An ancestor's later rounds are not of this history.
    std::map<uint64_t, crypto::Hash> roots;
  };

  /// For a round of a stranger it is the last, whose checks then refuse it.
  size_t era_of(const Header& header) const;
  Status check_shared(const Header& header) const;
  Status follow(Era& era, std::span<const Handover> handovers);
  Status check_certified(Era& era, const SignedHeader& round);
  Status check_round(const SignedHeader& round, std::span<const Handover> handovers);
  bool is_retired(const Header& header) const;
  Status check_link(const Header& header) const;

  std::shared_ptr<const Genesis> genesis_;
  std::vector<Era> eras_;  ///< The oldest first.
  std::optional<Checkpoint> checkpoint_;
  /// Neighbouring receipts share these.
  std::array<std::optional<SignedHeader>, 4> recent_;
};

}  // namespace arbiter::ledger
