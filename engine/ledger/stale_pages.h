#pragma once

#include "engine/kappa/fold_pages.h"
#include "engine/state/overlay.h"

/// The pages of fold results that nothing reads any more. They can be too many for one round.
namespace arbiter::ledger {

void discard_pages(kappa::FoldPages pages, state::Overlay& state);

/// Ends a round by erasing 256 of them, and two more for each key that the round wrote: so they
/// go faster than they come.
void sweep_stale_pages(state::Overlay& state);

}  // namespace arbiter::ledger
