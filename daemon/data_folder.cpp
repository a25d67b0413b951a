#include "daemon/data_folder.h"

#include "daemon/log/log.h"
#include "daemon/rpc/snapshot_client.h"
#include "daemon/upkeep/data_commands.h"
#include "host/files.h"
#include "storage/guarded.h"
#include "storage/rocks_env.h"
#include "storage/snapshots.h"

namespace arbiter::daemon {
namespace {

namespace fs = std::filesystem;

Result<ledger::Header> install_snapshot(const Settings& settings, const ledger::Network& network,
                                        const fs::path& folder) {
  storage::RocksEnv env;
  ARBITER_ASSIGN(const std::unique_ptr<storage::Database> database,
                 env.open(folder, storage::OpenFor::kWriting, settings.memory));
  storage::SnapshotInstaller installer(*database, network);
  const auto tls = settings.tls ? settings.tls->certificates->current() : nullptr;
  ARBITER_TRY(fetch_snapshot(*settings.join, tls.get(), [&](std::string_view part) {
    return storage::guarded([&] { return installer.add_part(part); });
  }));
  return storage::guarded([&] { return installer.finish(); });
}

}  // namespace

Result<std::unique_ptr<Store>> open_store(const Settings& settings) {
  ARBITER_TRY(host::create_folder(settings.data / "db"));
  auto store = std::make_unique<Store>(settings);
  auto database =
      store->env.open(settings.data / "db", storage::OpenFor::kWriting, settings.memory);
  if (!database) return database.error().at(host::display_name(settings.data));
  store->database = *std::move(database);
  return store;
}

Status join_from_snapshot(const Settings& settings, const ledger::Network& network) {
  const fs::path joining = settings.data / "db.joining";
  std::error_code ignored;
  fs::remove_all(joining, ignored);
  log_info("fetching a snapshot from " + settings.join->text());
  const Result<ledger::Header> round = install_snapshot(settings, network, joining);
  if (!round) {
    fs::remove_all(joining, ignored);
    return round.error().at("the snapshot from " + settings.join->text());
  }
  ARBITER_ASSIGN(const fs::path aside, replace_database(settings.data, joining));
  if (!aside.empty()) {
    log_info(fmt::format("the old database is now {}; remove it when it is no longer needed",
                         aside.native()));
  }
  log_info(
      fmt::format("joined at round {}, whose certificate covers the snapshot", round->round_id));
  return {};
}

Result<std::string> save_bundle(const fs::path& data, uint64_t round_id, const std::string& bytes) {
  std::error_code ignored;
  const fs::path path = fs::absolute(data, ignored) / fmt::format("divergence-{}.bundle", round_id);
  // After a restart the same round is found again.
  const Status saved = host::create_file(path, bytes, host::Access::kShared);
  if (!saved && saved.error().code != ErrorCode::kConflict) return saved.error();
  return path.lexically_normal().native();
}

}  // namespace arbiter::daemon
