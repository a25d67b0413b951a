#include "daemon/run.h"

#include <csignal>
#include <cstdio>
#include <utility>

#include "daemon/data_folder.h"
#include "daemon/identity.h"
#include "daemon/log/log.h"
#include "daemon/serve.h"
#include "host/files.h"
#include "host/folder_lock.h"

namespace arbiter::daemon {
namespace {

Result<host::Address> listen_address(const Settings& settings) {
  ARBITER_ASSIGN(host::Address address, host::Address::parse(settings.listen));
  if (address.is_loopback() || settings.insecure_listen || settings.tls) return address;
  return invalid(
      "{} is not a loopback address, and there is no TLS. To listen there all the same, {}.",
      address.text(), settings.dev ? "add --insecure-listen" : "set insecure_listen = true");
}

Status check_callers_are_known(const Settings& settings, const host::Address& address,
                               const ledger::Genesis& genesis) {
  const bool is_guarded =
      address.is_loopback() || (settings.tls && settings.tls->requires_client_certificates);
  if (genesis.callers == "signed" || is_guarded || settings.insecure_listen) return {};
  return invalid(
      "this network's callers are vouched for, so whoever reaches {} can speak for any of them. "
      "Set require_client_cert = true under [tls], or insecure_listen = true.",
      address.text());
}

Result<host::MarkFile> open_mark(const Identity& identity) {
  Result<host::MarkFile> file = host::MarkFile::open(identity.key_path);
  if (!file && file.error().code == ErrorCode::kNotFound) {
    return invalid(
        "{} is missing, so nothing says what this key has signed. A caller's key has none, and "
        "cannot run an arbiter. Restore it, or have the network approve a new key from `arbiter "
        "keygen --arbiter`.",
        host::display_name(host::MarkFile::path_for(identity.key_path)));
  }
  if (file && file->mark().round_id > 0 && file->mark().network_id != identity.network.network_id) {
    return error(ErrorCode::kConflict,
                 "{} has signed for the network {}, but the genesis is of the network {}; a "
                 "genesis cannot be "
                 "edited once it is in use, and a key serves one network",
                 host::display_name(identity.key_path), file->mark().network_id.hex(),
                 identity.network.network_id.hex());
  }
  return file;
}

}  // namespace

Status run(const Settings& settings) {
  // A closed log or a limit on file size is an error to handle, not a reason to die.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  ARBITER_TRY(start_log(settings.log_level));
  ARBITER_ASSIGN(const host::Address address, listen_address(settings));
  if (settings.start_log && !settings.etcd)
    return invalid("--start-log needs [etcd] in the settings");

  // All that can be refused without touching the data folder comes first.
  DevFiles files;
  std::optional<Identity> identity;
  if (settings.dev) {
    ARBITER_ASSIGN(files, read_dev_files(settings));
    if (files.rules) std::fputs(files.rules->warnings.c_str(), stderr);
  } else {
    ARBITER_ASSIGN(identity, read_identity(settings));
    ARBITER_TRY(check_callers_are_known(settings, address, identity->network.genesis));
  }
  ARBITER_ASSIGN(const std::unique_ptr<Server> server, Server::listen(address, settings.tls));

  ARBITER_TRY(host::create_folder(settings.data));
  ARBITER_ASSIGN(const host::Descriptor lock, host::lock_folder(settings.data));
  if (settings.dev) {
    ARBITER_ASSIGN(identity, dev_identity(settings, std::exchange(files, {})));
  }
  identity->network.max_engine_version = settings.max_engine_version;
  ARBITER_ASSIGN(host::MarkFile mark, open_mark(*identity));
  if (settings.join) ARBITER_TRY(join_from_snapshot(settings, identity->network));
  ARBITER_ASSIGN(const std::unique_ptr<storage::Database> database,
                 open_database(settings.data, settings.memory));
  const bool has_company = settings.etcd || !settings.peers.empty();
  const auto chain = storage::Chain::open(*database, identity->network,
                                          {.keep_changes = has_company,
                                           .saves_aside = true,
                                           .checkpoint_change_bytes = settings.memory.unsaved(),
                                           .state_cache_bytes = settings.memory.state_cache(),
                                           .tree_cache_bytes = settings.memory.tree_cache()});
  if (!chain) return chain.error().at(host::display_name(settings.data));
  return serve(settings, *identity, mark, *database, **chain, *server);
}

}  // namespace arbiter::daemon
