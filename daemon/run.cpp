#include "daemon/run.h"

#include <csignal>
#include <cstdio>
#include <utility>

#include "daemon/data_folder.h"
#include "daemon/identity.h"
#include "daemon/log/log.h"
#include "daemon/monitoring/liveness.h"
#include "daemon/rpc/library_logs.h"
#include "daemon/serve.h"
#include "daemon/upkeep/pruner.h"
#include "host/files.h"
#include "host/folder_lock.h"

namespace arbiter::daemon {
namespace {

constexpr int kHttpPortOffset = 100;

Status check_is_private(const Settings& settings, const host::Address& address) {
  if (address.is_loopback() || settings.insecure_listen || settings.tls) return {};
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

Result<std::unique_ptr<HttpServer>> listen_for_http(const Settings& settings,
                                                    const host::Address& address) {
  HttpOptions options{.address = address, .hosts = settings.http->hosts};
  options.limits.client_share_percent = settings.limits.client_share_percent;
  options.hosts.push_back(address.host);
  if (settings.tls) {
    options.tls = *settings.tls->certificates->current();
    options.requires_client_certificates = settings.tls->requires_client_certificates;
  }
  return HttpServer::listen(options);
}

/// Null when HTTP is off.
Result<std::unique_ptr<HttpServer>> open_http(const Settings& settings, const host::Address& grpc) {
  if (!settings.http) return std::unique_ptr<HttpServer>();
  if (settings.http->listen) return listen_for_http(settings, *settings.http->listen);
  const int port = grpc.port == 0 ? 0 : grpc.port + kHttpPortOffset;
  Result<std::unique_ptr<HttpServer>> beside =
      port <= UINT16_MAX ? listen_for_http(settings, {grpc.host, static_cast<uint16_t>(port)})
                         : invalid("there is no port {}", port);
  if (beside) return beside;
  if (!settings.dev) return beside.error().at("HTTP, whose address `listen` under [http] can set");
  // Nobody has asked for that port, so it should not keep a trial from starting.
  log_warning(beside.error().message + "; HTTP takes a free port instead");
  return listen_for_http(settings, {grpc.host, 0});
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

void show_warnings(const std::string& rendered) {
  if (log_is_json()) return log_warning_lines(rendered);
  std::fputs(rendered.c_str(), stderr);
}

struct Inputs {
  host::Address address;
  DevFiles files;                    ///< With `dev`.
  std::optional<Identity> identity;  ///< Without.
};

Result<Inputs> read_inputs(const Settings& settings) {
  Inputs inputs;
  ARBITER_ASSIGN(inputs.address, host::Address::parse(settings.listen));
  std::vector<host::Address> addresses{inputs.address};
  if (settings.http && settings.http->listen) addresses.push_back(*settings.http->listen);
  for (const host::Address& one : addresses) ARBITER_TRY(check_is_private(settings, one));
  if (settings.start_log && !settings.etcd)
    return invalid("--start-log needs [etcd] in the settings");

  if (settings.dev) {
    ARBITER_ASSIGN(inputs.files, read_dev_files(settings));
    if (inputs.files.rules) show_warnings(inputs.files.rules->warnings);
    return inputs;
  }
  Result<Identity> identity = read_identity(settings);
  if (!identity) return as_bad_settings(identity.error());
  const ledger::Genesis& genesis = identity->network.genesis;
  for (const host::Address& one : addresses)
    ARBITER_TRY(check_callers_are_known(settings, one, genesis));
  if (settings.upkeep.retention_ms)
    ARBITER_TRY(check_retention(*settings.upkeep.retention_ms, genesis));
  inputs.identity = *std::move(identity);
  return inputs;
}

/// With peers, the rounds can be had again. Without, a new database would be of no use.
Status check_has_its_ledger(const Settings& settings, const host::MarkFile& mark) {
  std::error_code failure;
  if (mark.mark().round_id == 0 || !settings.peers.empty() || settings.join ||
      std::filesystem::exists(settings.data / "db", failure) || failure)
    return {};
  return invalid(
      "{} holds no ledger, but this arbiter's key has signed round {}: is that the right folder? "
      "If so, restore the latest data, or go on as a new network with `arbiter fork --backup`.",
      host::display_name(settings.data), mark.mark().round_id);
}

}  // namespace

Status validate(const Settings& settings) {
  const Result<Inputs> inputs = read_inputs(settings);
  return inputs ? Status() : inputs.error();
}

Status run(const Settings& settings) {
  // A closed log or a limit on file size is an error to handle, not a reason to die.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  if (!settings.dev) std::signal(SIGHUP, SIG_IGN);  // Until it means "read the certificates".
  ARBITER_TRY(start_log(settings.log_level, settings.log_format));
  capture_library_logs();

  // All that can be refused without touching the data folder comes first.
  ARBITER_ASSIGN(Inputs inputs, read_inputs(settings));
  auto& [address, files, identity] = inputs;
  ARBITER_ASSIGN(const std::unique_ptr<Server> server,
                 Server::listen(address, settings.tls, settings.limits, !settings.peers.empty()));
  ARBITER_ASSIGN(const std::unique_ptr<HttpServer> http, open_http(settings, address));
  if (http) http->add(liveness_route());

  ARBITER_TRY(host::create_folder(settings.data));
  ARBITER_ASSIGN(const host::Descriptor lock, host::lock_folder(settings.data));
  if (settings.dev) {
    ARBITER_ASSIGN(identity, dev_identity(settings, std::exchange(files, {})));
    if (settings.upkeep.retention_ms)
      ARBITER_TRY(check_retention(*settings.upkeep.retention_ms, identity->network.genesis));
  }
  identity->network.max_engine_version = settings.max_engine_version;
  ARBITER_ASSIGN(host::MarkFile mark, open_mark(*identity));
  ARBITER_TRY(check_has_its_ledger(settings, mark));
  if (settings.join) ARBITER_TRY(join_from_snapshot(settings, identity->network));
  ARBITER_ASSIGN(const std::unique_ptr<Store> store, open_store(settings));
  const bool has_company = settings.etcd || !settings.peers.empty();
  const auto chain = storage::Chain::open(*store->database, identity->network,
                                          {.keep_changes = has_company,
                                           .uses_threads = true,
                                           .checkpoint_change_bytes = settings.memory.unsaved(),
                                           .state_cache_bytes = settings.memory.state_cache(),
                                           .tree_cache_bytes = settings.memory.tree_cache()});
  if (!chain) return chain.error().at(host::display_name(settings.data));
  return serve(settings, *identity, mark, *store, **chain, *server, http.get());
}

}  // namespace arbiter::daemon
