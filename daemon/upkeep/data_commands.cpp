#include "daemon/upkeep/data_commands.h"

#include <sys/stat.h>

#include "daemon/replica/signer.h"
#include "daemon/upkeep/still_database.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/folder_lock.h"
#include "host/key_file.h"
#include "host/mark_file.h"
#include "host/network_files.h"
#include "host/output_folder.h"
#include "storage/backups/backups.h"
#include "storage/guarded.h"

namespace arbiter::daemon {
namespace {

namespace fs = std::filesystem;
using host::display_name;

Status check_is_of(const fs::path& genesis_path, const storage::Chain& chain) {
  ARBITER_ASSIGN(const ledger::Genesis genesis, host::read_genesis_file(genesis_path));
  if (genesis.network_id() == chain.network().network_id) return {};
  return error(ErrorCode::kConflict, "{} is of the network {}, and the database of {}",
               display_name(genesis_path), genesis.network_id().hex(),
               chain.network().network_id.hex());
}

/// Whether the key could sign on this chain, as a start would find.
Result<bool> holds_all_signed(const storage::Chain& chain, const fs::path& key_path,
                              const consensus::SigningMark& mark) {
  ARBITER_ASSIGN(const crypto::SigningKey key, host::read_key_file(key_path));
  if (mark.round_id > 0 && mark.network_id != chain.network().network_id) {
    return error(ErrorCode::kConflict, "{} has signed for another network, {}",
                 display_name(key_path), mark.network_id.hex());
  }
  return storage::guarded(
      [&]() -> Result<bool> { return !Signer(chain, key, mark, nullptr).abstains(); });
}

Status check_against_mark(const ArbiterFiles& files, const storage::Chain& chain) {
  ARBITER_ASSIGN(const host::MarkFile record, host::MarkFile::open(files.key));
  ARBITER_ASSIGN(const bool holds, holds_all_signed(chain, files.key, record.mark()));
  if (holds) return {};
  return error(ErrorCode::kCorrupt,
               "{} ends at round {}, and {} has signed round {}: data is lost, or this is an older "
               "copy",
               display_name(files.data), chain.tip().round_id, display_name(files.key),
               record.mark().round_id);
}

Result<host::MarkFile> open_mark_to_restore(const fs::path& key_path) {
  const fs::path path = host::MarkFile::path_for(key_path);
  struct stat facts {};
  if (::stat(path.c_str(), &facts) != 0) {
    return invalid(
        "{}. A restore needs the key's own signing record, which no backup holds. Without it, a "
        "network approves a new key, and a single arbiter goes on with `arbiter fork --backup`.",
        host::system_error(path, "find").message);
  }
  if (facts.st_uid != ::geteuid()) {
    return invalid("run this as the owner of {}, or the arbiter could not use what it writes",
                   display_name(path));
  }
  return host::MarkFile::open(key_path);
}

}  // namespace

Result<codec::Map> check_data(const ArbiterFiles& files) {
  ARBITER_ASSIGN(const auto still, StillDatabase::hold(files.data));
  ARBITER_ASSIGN(const auto stored, storage::check_copy(still->folder(), files.data / "db"));
  const storage::Chain& chain = stored->chain();
  std::error_code ignored;
  if (fs::exists(files.genesis, ignored)) ARBITER_TRY(check_is_of(files.genesis, chain));
  if (fs::exists(files.data / storage::kBackupLabel, ignored))
    ARBITER_TRY(storage::check_backup_label(files.data, chain));
  // A running arbiter has done this, and its record has moved on.
  if (!still->is_copy() && fs::exists(files.key, ignored))
    ARBITER_TRY(check_against_mark(files, chain));
  return storage::describe(chain);
}

Result<codec::Map> back_up(const ArbiterFiles& files, const fs::path& folder) {
  std::error_code ignored;
  const fs::path way_there = fs::relative(folder, files.data / "db", ignored);
  if (!way_there.empty() && *way_there.begin() != "..")
    return invalid("{} lies within the database that it is to hold", display_name(folder));
  ARBITER_ASSIGN(const auto output, host::OutputFolder::start(folder));
  {
    ARBITER_ASSIGN(const auto still, StillDatabase::hold(files.data));
    // It is as private as the data, where its file system has permissions.
    fs::permissions(output->draft(),
                    fs::status(files.data, ignored).permissions() | fs::perms::owner_all, ignored);
    ARBITER_TRY(host::copy_folder(still->folder(), output->draft() / "db"));
  }
  ARBITER_ASSIGN(const auto stored, storage::check_copy(output->draft() / "db", files.data / "db"));
  ARBITER_TRY(storage::label_backup(output->draft(), stored->chain()));
  ARBITER_TRY(output->finish());
  return storage::describe(stored->chain());
}

Result<codec::Map> restore(const ArbiterFiles& files, const fs::path& backup) {
  ARBITER_ASSIGN(const host::MarkFile record, open_mark_to_restore(files.key));
  ARBITER_TRY(host::create_folder(files.data));
  ARBITER_ASSIGN(const host::Descriptor lock, host::lock_folder(files.data));
  const fs::path restored = files.data / "db.restored";
  std::error_code ignored;
  fs::remove_all(restored, ignored);
  ARBITER_ASSIGN(const auto output, host::OutputFolder::start(restored));
  ARBITER_ASSIGN(auto stored, storage::copy_from_backup(backup, output->draft()));
  const storage::Chain& chain = stored->chain();
  ARBITER_TRY(check_is_of(files.genesis, chain));

  const uint64_t signed_id = record.mark().round_id;
  ARBITER_ASSIGN(const bool holds, holds_all_signed(chain, files.key, record.mark()));
  if (!holds && !files.has_peers) {
    return error(ErrorCode::kConflict,
                 "the backup ends at round {}, but this arbiter has signed round {}, and has no "
                 "peer to get the rest from. It would sign those rounds a second time, so nothing "
                 "is restored. To go on from the backup, as a new network: arbiter fork --backup "
                 "{} --reason EMERGENCY --dir DIR",
                 chain.tip().round_id, signed_id, display_name(backup));
  }
  codec::Map facts = storage::describe(chain);
  stored.reset();
  ARBITER_TRY(output->finish());
  ARBITER_ASSIGN(const fs::path aside, replace_database(files.data, restored));
  if (!aside.empty()) facts.set("old_database", display_name(aside));
  if (!holds) facts.set("abstains_until_round", signed_id);
  return facts;
}

Result<fs::path> replace_database(const fs::path& data, const fs::path& folder) {
  fs::path aside;
  if (std::error_code ignored; fs::exists(data / "db", ignored)) {
    aside = data / fmt::format("db.replaced-{}", host::wall_time_ms());
    ARBITER_TRY(host::rename_durably(data / "db", aside));
  }
  ARBITER_TRY(host::rename_durably(folder, data / "db"));
  return aside;
}

}  // namespace arbiter::daemon
