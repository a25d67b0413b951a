#pragma once

#include <filesystem>

#include "storage/chain.h"
#include "storage/overlaid_tables.h"
#include "storage/rocks_env.h"

namespace arbiter::storage {

/// A database that nothing is writing to, opened as a start would, but with no file changed.
class StoredLedger {
 public:
  /// Reads all of it: every file's checksums, then every round, then the state. An error has a
  /// line for each damaged file.
  static Result<std::unique_ptr<StoredLedger>> open_checked(const std::filesystem::path& folder);

  const Chain& chain() const { return *chain_; }

 private:
  StoredLedger() = default;
  Status load(const std::filesystem::path& folder);

  RocksEnv env_;
  std::optional<OverlaidTables> tables_;
  std::optional<ledger::Network> network_;
  std::unique_ptr<Chain> chain_;
};

}  // namespace arbiter::storage
