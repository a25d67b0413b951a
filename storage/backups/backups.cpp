#include "storage/backups/backups.h"

#include "engine/codec/json.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/network_files.h"
#include "host/output_folder.h"

namespace arbiter::storage {
namespace {

namespace fs = std::filesystem;

constexpr int64_t kBackupFormat = 1;
constexpr size_t kMaxLabelBytes = 4096;

codec::Value label_of(const Chain& chain) {
  codec::Map label = describe(chain);
  label.set("format", kBackupFormat);
  return label;
}

Result<codec::Value> read_label(const fs::path& path) {
  ARBITER_ASSIGN(codec::Value label, host::read_json_file(path, kMaxLabelBytes));
  const codec::Value* format = label.map() != nullptr ? label.map()->find("format") : nullptr;
  if (format != nullptr && format->integer() != nullptr && *format->integer() > kBackupFormat) {
    return invalid("{}: it has format {}, and this version reads format {}",
                   host::display_name(path), *format->integer(), kBackupFormat);
  }
  return label;
}

}  // namespace

codec::Map describe(const Chain& chain) {
  return {{"network_id", chain.network().network_id.hex()},
          {"first_round_id", chain.history().first().round_id},
          {"round_id", chain.tip().round_id},
          {"certified_round_id", chain.certified().header.round_id},
          {"entries", chain.tip().ledger_size},
          {"merkle_root", chain.tip().merkle_root().hex()},
          {"time", host::format_time(chain.tip().time_ms)}};
}

Result<std::unique_ptr<StoredLedger>> check_copy(const fs::path& copy, const fs::path& original) {
  Result<std::unique_ptr<StoredLedger>> stored = StoredLedger::open_checked(copy);
  if (stored) return stored;
  Error failure = stored.error();
  const std::string name = original;
  for (size_t at = 0; (at = failure.message.find(copy.native(), at)) != std::string::npos;
       at += name.size()) {
    failure.message.replace(at, copy.native().size(), name);
  }
  return failure.at(host::display_name(original));
}

Status label_backup(const fs::path& backup, const Chain& chain) {
  ARBITER_TRY(host::create_genesis_file(backup / "genesis.json", chain.network().genesis));
  return host::create_file(backup / kBackupLabel, codec::to_indented_json(label_of(chain)),
                           host::Access::kShared);
}

Status check_backup_label(const fs::path& backup, const Chain& chain) {
  const fs::path path = backup / kBackupLabel;
  ARBITER_ASSIGN(const codec::Value label, read_label(path));
  const codec::Value truth = label_of(chain);
  for (const auto& [name, value] : *truth.map()) {
    const codec::Value* stated = label.map() != nullptr ? label.map()->find(name) : nullptr;
    if (stated != nullptr && *stated == value) continue;
    return error(ErrorCode::kCorrupt, "{}: its `{}` is {}, and the database's is {}",
                 host::display_name(path), name, stated ? codec::to_json(*stated) : "missing",
                 codec::to_json(value));
  }
  return {};
}

Result<std::unique_ptr<StoredLedger>> copy_from_backup(const fs::path& backup,
                                                       const fs::path& folder) {
  // Where it cannot be told, as for want of permission, reading the label says why.
  if (std::error_code failure; !fs::exists(backup / kBackupLabel, failure) && !failure) {
    return invalid("{} has no {}, so it is not from `arbiterd backup`", host::display_name(backup),
                   kBackupLabel);
  }
  ARBITER_TRY(read_label(backup / kBackupLabel));
  ARBITER_TRY(host::copy_folder(backup / "db", folder));
  ARBITER_ASSIGN(auto stored, check_copy(folder, backup / "db"));
  ARBITER_TRY(check_backup_label(backup, stored->chain()));
  return stored;
}

}  // namespace arbiter::storage
