#pragma once

#include <memory>

#include "engine/ledger/certified_batch.h"
#include "storage/chain.h"

namespace arbiter::storage {

/// Fills an empty database by running a ledger from its first round, with an audit's checks. It
/// holds a bounded number of rounds, and the state is on disk. After an error the database is of no
/// use. Methods throw what `guarded` catches.
class LedgerImporter {
 public:
  /// Both must outlive the importer.
  static Result<LedgerImporter> start(Database& database, const ledger::Network& network);

  /// An error names the round and what is wrong.
  Status add(const ledger::CertifiedBatch& next);
  /// Ends at the last round that was added, and is of the network or the ancestor that made it.
  const Chain& chain() const { return *chain_; }
  /// Makes the database that of a fork which leaves from that round. Nothing may follow.
  Status finish_as(const ledger::Network& fork);

 private:
  LedgerImporter(Database& database, const ledger::Network& network)
      : database_(&database), network_(&network) {}

  Status run(const ledger::CertifiedBatch& next);
  void flush();

  Database* database_;
  const ledger::Network* network_;
  std::unique_ptr<Chain> chain_;
  size_t unwritten_bytes_ = 0;
};

}  // namespace arbiter::storage
