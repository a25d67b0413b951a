#pragma once

#include <string>
#include <string_view>

#include "engine/contracts/run_scene.h"

namespace arbiter::contracts {

/// The items of a response, unless the query's `fetch_size` says otherwise.
inline constexpr int64_t kDefaultFetchSize = 100;

/// Answers upstream's framed QueryRequest with its framed QueryResponse.
Trapping<std::string> execute_query(std::string_view framed, const RunScene& scene,
                                    const Settle& settle);

}  // namespace arbiter::contracts
