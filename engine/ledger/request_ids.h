#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/crypto/sha256.h"
#include "engine/ledger/request.h"
#include "engine/state/overlay.h"

namespace arbiter::ledger {

/// The ids that make requests safe to retry, as one round sees them. They are in the state, so
/// that every arbiter, and one that starts from a snapshot, knows the same ones.
class RequestIds {
 public:
  struct Earlier {
    uint64_t index = 0;
    bool same_content = false;
  };

  RequestIds(state::Overlay& state, int64_t now_ms, int64_t ttl_ms)
      : state_(state), now_ms_(now_ms), expiry_ms_(now_ms + ttl_ms) {}

  /// Records that the request has entry `index`, unless its id is taken.
  std::optional<Earlier> claim(const Request& request, uint64_t index);

  /// The entry that has this id at this time.
  static std::optional<uint64_t> find(const state::View& state, std::string_view caller,
                                      std::string_view id, int64_t now_ms);

  /// Writes one timed key that lists the round's ids.
  void schedule_expiry(uint64_t round_id);

  /// Erases the expired ids of such a list, and says how many it holds.
  static size_t expire(std::string_view list, int64_t now_ms, state::Overlay& state);

 private:
  state::Overlay& state_;
  int64_t now_ms_;
  int64_t expiry_ms_;
  std::string claimed_;
};

}  // namespace arbiter::ledger
