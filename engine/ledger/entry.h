#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/kappa/decision.h"
#include "engine/ledger/request.h"

namespace arbiter::ledger {

/// A leaf of the ledger: a request with its outcome, admitted or not.
struct Entry {
  uint64_t index = 0;
  uint64_t round_id = 0;
  int64_t time_ms = 0;
  Request request;
  kappa::Decision outcome;

  bool operator==(const Entry&) const = default;
};

std::string encode_entry(const Entry& entry);
Result<Entry> decode_entry(std::string_view bytes);

/// A list of `[name, argument...]`.
codec::Value effects_of(const kappa::Decision& outcome);
void add_effect(kappa::Decision& outcome, codec::List effect);

}  // namespace arbiter::ledger
