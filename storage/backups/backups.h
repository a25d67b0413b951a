#pragma once

#include <filesystem>

#include "storage/stored_ledger.h"

/// A backup is a folder with a database, its genesis, and a label that says where it ends.
namespace arbiter::storage {

inline constexpr const char* kBackupLabel = "backup.json";

/// Its network, and where its rounds start and end.
codec::Map describe(const Chain& chain);

/// As `StoredLedger::open_checked`, with the files in an error named as those of `original`.
Result<std::unique_ptr<StoredLedger>> check_copy(const std::filesystem::path& copy,
                                                 const std::filesystem::path& original);

/// Writes all but the database, whose chain this is.
Status label_backup(const std::filesystem::path& backup, const Chain& chain);

/// A database that has lost its last writes is sound in itself, so only the label shows it.
Status check_backup_label(const std::filesystem::path& backup, const Chain& chain);

/// Copies the backup's database to `folder`, and checks the copy.
Result<std::unique_ptr<StoredLedger>> copy_from_backup(const std::filesystem::path& backup,
                                                       const std::filesystem::path& folder);

}  // namespace arbiter::storage
