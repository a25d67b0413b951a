#pragma once

#include <string>
#include <utility>
#include <vector>

#include "engine/contracts/records.h"

namespace arbiter::contracts {

struct Catalog {
  std::vector<std::pair<std::string, ContractRecord>> contracts;  ///< Shorter names first.
  bool has_more = false;
};

/// Up to `limit` of the contracts whose names come after `after`.
Catalog list_contracts(const state::View& state, std::string_view after, size_t limit);

}  // namespace arbiter::contracts
