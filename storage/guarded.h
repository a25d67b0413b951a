#pragma once

#include "engine/state/tree.h"
#include "storage/database.h"

namespace arbiter::storage {

/// Runs `work`, which gives a Result, and turns what stored data can throw into its error.
template <typename Work>
auto guarded(const Work& work) -> decltype(work()) {
  try {
    return work();
  } catch (const Failure& failure) {
    return failure.error();
  } catch (const state::CorruptTree& damage) {
    return Error{ErrorCode::kCorrupt, damage.what()};
  } catch (const state::DamagedRecord& damage) {
    return Error{ErrorCode::kCorrupt, damage.what()};
  }
}

}  // namespace arbiter::storage
