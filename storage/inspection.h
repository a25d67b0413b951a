#pragma once

#include "storage/chain.h"

/// These throw what `guarded` catches, and hold a bounded part of the database in memory.
namespace arbiter::storage {

/// That each round which the history holds follows from the last, has the entries and the batch
/// that were signed and, up to the last certified one, a true certificate.
Status inspect_rounds(const History& history);

/// That the saved state is exactly what its tree, and so its round's root, is over.
Status inspect_state(const Tables& tables);

}  // namespace arbiter::storage
