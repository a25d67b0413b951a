#include "storage/stored_ledger.h"

#include "storage/guarded.h"
#include "storage/inspection.h"
#include "storage/meta.h"
#include "storage/rocks_files.h"

namespace arbiter::storage {

Result<std::unique_ptr<StoredLedger>> StoredLedger::open_checked(
    const std::filesystem::path& folder) {
  std::unique_ptr<StoredLedger> stored(new StoredLedger());
  ARBITER_TRY(guarded([&] { return stored->load(folder); }));
  return stored;
}

Status StoredLedger::load(const std::filesystem::path& folder) {
  ARBITER_ASSIGN(std::unique_ptr<Database> files, env_.open(folder, OpenFor::kReading));
  ARBITER_TRY(check_table_files(table_files_of(*files)));
  tables_.emplace(std::move(files));
  ARBITER_ASSIGN(network_, read_network(*tables_));
  ARBITER_ASSIGN(chain_, Chain::open(*tables_, *network_));
  ARBITER_TRY(inspect_rounds(chain_->history()));
  return inspect_state(*tables_);
}

}  // namespace arbiter::storage
