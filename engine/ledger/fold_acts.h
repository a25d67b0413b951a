#pragma once

#include <span>
#include <string_view>

#include "engine/crypto/ed25519.h"
#include "engine/kappa/decision.h"
#include "engine/ledger/fold_records.h"
#include "engine/ledger/request.h"

/// The acts that take a proof of fold from its submission to its verdict. A quorum of equal
/// verdicts settles it, unless rules are to read its result. Then the verdicts have signed a root
/// over the result's pieces, anyone may hand those in, and the last one settles it.
namespace arbiter::ledger {

inline constexpr std::string_view kVerdictTool = "arbiterd.fold_verdict";
inline constexpr std::string_view kPieceTool = "arbiterd.fold_piece";
inline constexpr std::string_view kTimeoutTool = "arbiterd.fold_timeout";

/// As many of the largest pages as a request has room for.
inline constexpr uint64_t kPagesPerPiece = 32;

inline uint64_t pieces_of(const Verdict& verdict) {
  return (verdict.pages + kPagesPerPiece - 1) / kPagesPerPiece;
}

inline bool is_fold_act(const Request& act) {
  return act.tool == kVerdictTool || act.tool == kPieceTool || act.tool == kTimeoutTool;
}

Request verdict_request(const crypto::SigningKey& key, const NetworkId& network_id,
                        uint64_t proof_id, const Verdict& verdict);
/// `piece` is its pages as a CBOR array, and `path` its audit path to the verdict's `pieces_root`.
Request piece_request(uint64_t proof_id, uint64_t number, std::string_view piece,
                      std::span<const crypto::Hash> path);
/// Settles a proof as unverifiable, once its deadline has passed.
Request timeout_request(uint64_t proof_id);

/// Settles, as the entry `index`, a proof that was pending when the network forked.
kappa::Decision abandon_proof(uint64_t proof_id, uint64_t index, state::Overlay& state);

// As `check_act` and `apply_act`.
Status check_fold_act(const Request& act, const NetworkId& network_id);
Result<kappa::Decision> apply_fold_act(const Request& act, uint64_t index, int64_t now_ms,
                                       state::Overlay& state);

}  // namespace arbiter::ledger
