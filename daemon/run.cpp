#include "daemon/run.h"

#include <csignal>
#include <cstdio>
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/signal_set.hpp>

#include "daemon/identity.h"
#include "daemon/log/log.h"
#include "daemon/rpc/server.h"
#include "host/clock.h"
#include "host/files.h"
#include "host/folder_lock.h"

namespace arbiter::daemon {
namespace {

Result<host::Address> listen_address(const Settings& settings) {
  ARBITER_ASSIGN(host::Address address, host::Address::parse(settings.listen));
  if (address.is_loopback() || settings.insecure_listen) return address;
  return invalid(
      "{} is not a loopback address, and whoever reaches it can speak for any caller. "
      "To listen there all the same, {}.",
      address.text(), settings.dev ? "add --insecure-listen" : "set insecure_listen = true");
}

void announce(const Settings& settings, const storage::Chain& chain, const Server& server) {
  const ledger::Network& network = chain.network();
  const storage::RoundPtr head = chain.head();
  log_info(fmt::format("network {}, kept in {}", network.fork_id.hex(), settings.data.native()));
  log_info(fmt::format("{} rules, version {}", network.ruleset->rule_count(),
                       network.ruleset->version().hex()));
  if (network.ruleset->rule_count() == 0) {
    log_warning("there are no rules, so requests are denied; give --rules to a new data folder");
  }
  if (head->header().time_ms > host::wall_time_ms() + 1000) {
    log_warning(
        fmt::format("the clock is behind the ledger, whose time stands at {} until it catches up",
                    host::format_time(head->header().time_ms)));
  }
  log_info(fmt::format("at round {}, with {} entries", head->header().round_id,
                       head->header().ledger_size));
  log_info("listening on " + server.address().text());
}

Status serve(const Settings& settings, const Identity& identity, storage::Chain& chain,
             Server& server) {
  boost::asio::io_context main_thread;
  boost::asio::signal_set signals(main_thread, SIGINT, SIGTERM);
  signals.async_wait([](const boost::system::error_code&, int) {});

  Status outcome;  // Written on the round thread, and read once that has ended.
  RoundLoop rounds(chain, identity.key, std::make_unique<EmbeddedSequencer>(), settings.queue_limit,
                   {.now_ms = host::wall_time_ms,
                    .on_round = [&] { server.announce_round(); },
                    .on_failure =
                        [&](const Error& cause) {
                          outcome = cause.at(host::display_name(settings.data));
                          main_thread.stop();
                        }});
  server.serve(chain, rounds, identity.key.public_key());
  announce(settings, chain, server);
  main_thread.run();

  log_info(fmt::format("stopping, with {} requests to answer", rounds.queue().size()));
  server.begin_stopping();
  rounds.drain();
  server.stop();
  rounds.stop();
  log_info(fmt::format("stopped at round {}", chain.head()->header().round_id));
  return outcome;
}

}  // namespace

Status run(const Settings& settings) {
  // A closed log or a limit on file size is an error to handle, not a reason to die.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  ARBITER_TRY(start_log(settings.log_level));
  ARBITER_ASSIGN(const host::Address address, listen_address(settings));

  // All that can be refused without touching the data folder comes first.
  DevFiles files;
  std::optional<Identity> identity;
  if (settings.dev) {
    ARBITER_ASSIGN(files, read_dev_files(settings));
    if (files.rules) std::fputs(files.rules->warnings.c_str(), stderr);
  } else {
    ARBITER_ASSIGN(identity, read_identity(settings));
  }
  ARBITER_ASSIGN(const std::unique_ptr<Server> server, Server::listen(address));

  ARBITER_TRY(host::create_folder(settings.data));
  ARBITER_ASSIGN(const host::Descriptor lock, host::lock_folder(settings.data));
  if (settings.dev) {
    ARBITER_ASSIGN(identity, dev_identity(settings, std::exchange(files, {})));
  }
  ARBITER_TRY(host::create_folder(settings.data / "db"));
  const auto chain =
      storage::Chain::open(settings.data / "db", identity->network, voter_of(identity->key));
  if (!chain) return chain.error().at(host::display_name(settings.data));
  return serve(settings, *identity, **chain, *server);
}

}  // namespace arbiter::daemon
