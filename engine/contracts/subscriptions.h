#pragma once

#include "engine/contracts/run_scene.h"

/// A plan is in an asset's metadata, and a subscription in an NFT's. Both calls take their input
/// from the run's event, and act with the run's own rights.
namespace arbiter::contracts {

/// Charges for one period, if one is due. A payment that fails is recorded, and is no trap.
Trapping<> bill_subscription(const RunScene& scene);
Trapping<> record_usage(const RunScene& scene);

}  // namespace arbiter::contracts
