#pragma once

#include <optional>
#include <span>

#include "engine/crypto/ed25519.h"
#include "engine/kappa/decision.h"
#include "engine/ledger/header.h"
#include "engine/ledger/network.h"
#include "engine/ledger/receipt.h"

/// A draw is a request's `event.draw`, where that has a `vrf`: the output of a draw key's ECVRF on
/// the hash of an earlier entry. It carries all that proves this, so no arbiter needs the entry.
namespace arbiter::ledger {

inline constexpr uint64_t kDrawWitnessFormat = 1;

/// Makes the draw of the receipt's entry. `anchor` is a round that today's arbiters have certified,
/// and `link` the consistency proof from the ledger of the receipt's round to the anchor's.
Result<codec::Map> make_draw(std::string_view key_name, const crypto::SigningKey& key,
                             const Receipt& receipt, const SignedHeader& anchor,
                             std::span<const crypto::Hash> link);

/// The denial of a request whose draw does not hold. No rule may see that request.
std::optional<kappa::Decision> refuse_false_draw(const Network& network, const Request& request,
                                                 const state::View& state);

}  // namespace arbiter::ledger
