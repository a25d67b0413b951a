#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engine/ledger/snapshot.h"
#include "storage/history.h"

/// Methods here throw what `guarded` catches.
namespace arbiter::storage {

/// The parts of a snapshot of the state that frozen tables hold. For one thread at a time.
class SnapshotSource {
 public:
  /// The round of that state must be certified. `history` must outlive this.
  SnapshotSource(const History& history, std::shared_ptr<const Tables> frozen)
      : history_(history), frozen_(std::move(frozen)) {}

  /// Nothing after the last.
  std::optional<std::string> next_part();

 private:
  const History& history_;
  std::shared_ptr<const Tables> frozen_;
  std::optional<std::string> next_key_;
};

/// Fills an empty database from a snapshot's parts, believing only what a quorum has certified.
/// After an error, or without `finish`, the database is of no use.
class SnapshotInstaller {
 public:
  /// Both must outlive this.
  SnapshotInstaller(Database& database, const ledger::Network& network)
      : database_(database), network_(network) {}

  Status add_part(std::string_view part);
  /// Gives the snapshot's round, if the state hashes to its root.
  Result<ledger::Header> finish();

 private:
  Database& database_;
  const ledger::Network& network_;
  StoredState saved_{database_};
  state::Tree tree_{saved_};
  std::optional<ledger::SnapshotHead> head_;
  std::string last_key_;
  state::Diff items_;
  size_t item_bytes_ = 0;

  void save_items();
};

}  // namespace arbiter::storage
