#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/kappa/query.h"
#include "engine/ledger/genesis.h"
#include "engine/ledger/handover.h"
#include "engine/state/tree.h"

namespace arbiter::ledger {

inline constexpr uint64_t kStateProofFormat = 1;
inline constexpr size_t kMaxProvedKeys = 128;

struct ProvedKey {
  std::string key;
  std::string value;  ///< Empty when the key is absent.
  std::string ics23;
};

/// An expression, with every key that it reads at a round's time, proved under that round.
struct StateProof {
  std::string expression;
  std::vector<ProvedKey> reads;  ///< In key order.
  SignedHeader round;
  std::vector<Handover> handovers;  ///< All before the round.
};

/// An expression that starts with `{` is no κ, but a question about contracts, in JSON.
inline bool is_question(std::string_view expression) {
  return expression.starts_with('{');
}
Result<codec::Map> parse_question(std::string_view expression);

/// For both kinds of expression. Fails when it does not load. A question's value is any JSON.
Result<kappa::QueryResult> answer_query(std::string_view expression, const Genesis& genesis,
                                        int64_t now_ms, const state::View& state);

/// `state` and `tree` must be those of `round`.
Result<StateProof> prove_query(std::string_view expression, const Genesis& genesis,
                               const SignedHeader& round, const state::View& state,
                               state::Tree& tree);

/// Checks each read under the round's state root, and evaluates on those alone. Fails when a read
/// is missing or to spare. The votes are for the Verifier to check.
Result<kappa::QueryResult> evaluate_proved(const StateProof& proof, const Genesis& genesis);

std::string encode_state_proof(const StateProof& proof);
Result<StateProof> decode_state_proof(std::string_view bytes);

}  // namespace arbiter::ledger
