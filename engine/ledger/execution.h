#pragma once

#include <cstdint>
#include <vector>

#include "engine/ledger/entry.h"
#include "engine/ledger/header.h"
#include "engine/ledger/network.h"

namespace arbiter::ledger {

/// What the sequencer orders.
struct Batch {
  int64_t time_ms = 0;
  std::vector<Request> requests;
};

/// What became of one request of a batch.
struct Placement {
  enum class Kind : uint8_t {
    kNew,
    kRepeated,     ///< Its caller and id were decided before, with the same content.
    kConflicting,  ///< They were, with other content. It gets no decision.
  };

  Kind kind = Kind::kNew;
  uint64_t index = 0;  ///< Of its own entry, or of the first with its id.
};

struct Execution {
  /// False for a batch of nothing but known ids, which leaves no trace.
  bool makes_round = true;
  int64_t time_ms = 0;
  std::vector<Placement> placements;  ///< One for each request.
  std::vector<Entry> entries;
  state::Diff diff;
};

/// Decides a batch on the state after `parent`, of which it reads the id, the time and the
/// ledger's size. The requests of the entries, run again at the same time, give the same result.
Execution execute(const Network& network, const Header& parent, const state::View& state,
                  Batch batch);

/// What to tell the caller of a kConflicting request.
Error id_conflict(uint64_t first_index);

}  // namespace arbiter::ledger
