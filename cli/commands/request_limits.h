#pragma once

#include "engine/ledger/genesis.h"
#include "engine/ledger/request.h"
#include "engine/symbolic/world.h"

namespace arbiter::cli {

inline constexpr symbolic::RequestLimits kRequestLimits{
    ledger::kMaxRequestBytes, ledger::kMaxRequestNameBytes, ledger::kMaxTimeMs,
    ledger::kMaxEventNesting};

}  // namespace arbiter::cli
