#include "daemon/serve.h"

#include <csignal>
#include <utility>

#include <boost/asio/io_context.hpp>
#include <boost/asio/signal_set.hpp>

#include "daemon/gateway/gateway.h"
#include "daemon/governance/parity_clerk.h"
#include "daemon/governance/rules_reloader.h"
#include "daemon/log/log.h"
#include "daemon/log/systemd.h"
#include "daemon/monitoring/monitor.h"
#include "daemon/page/page.h"
#include "daemon/upkeep/pruner.h"
#include "daemon/upkeep/still_database.h"
#include "host/clock.h"
#include "host/files.h"

namespace arbiter::daemon {
namespace {

/// Null for an observer that hears only from peers.
Result<std::unique_ptr<Sequencer>> make_sequencer(const Settings& settings,
                                                  const Identity& identity,
                                                  const storage::Chain& chain, RoundLoop& rounds) {
  const consensus::ArbiterSet& arbiters = chain.succession().arbiters_of(chain.tip().round_id + 1);
  const crypto::PublicKey& key = identity.key.public_key();
  const bool is_alone = arbiters.contains(key) && arbiters.keys().size() == 1;
  if (!is_alone && settings.peers.empty()) {
    if (arbiters.contains(key))
      return invalid("this network has {} arbiters, so the settings need `peers`",
                     arbiters.keys().size());
    return invalid("{}: its key {} is not an arbiter in this network. To observe it, set `peers`.",
                   host::display_name(identity.key_path), key.hex());
  }
  if (settings.etcd)
    return make_etcd_sequencer(*settings.etcd, identity.network.network_id,
                               [&rounds] { rounds.wake(); });
  if (!arbiters.contains(key)) return std::unique_ptr<Sequencer>();
  if (!is_alone)
    return invalid("this network has {} arbiters, so the settings need [etcd]",
                   arbiters.keys().size());
  return std::unique_ptr<Sequencer>(std::make_unique<EmbeddedSequencer>());
}

Error behind_its_key(const Settings& settings, const storage::Chain& chain,
                     const host::MarkFile& mark) {
  const bool is_new = chain.tip().is_opening();
  return error(
      ErrorCode::kCorrupt,
      "{} ends at round {}, and does not hold round {} as this arbiter's key signed it: "
      "{}data is lost, or this is an older copy. Going on would contradict receipts. Restore "
      "the latest data, or go on as a new network with `arbiter fork --backup`.",
      host::display_name(settings.data), chain.tip().round_id, mark.mark().round_id,
      is_new ? "is that the right folder? If so, " : "");
}

Status announce_rules(const storage::History& history) {
  const storage::History::Reading reading = history.read();
  const ledger::Version version = ledger::read_active_version(reading.state);
  ARBITER_ASSIGN(const ledger::ActiveRules rules, active_rules(history.network(), reading.state));
  log_info(fmt::format("version {}, on engine {}: {} rules, {}", version.number,
                       version.terms.engine_version, rules.ruleset->rule_count(),
                       version.rule_version.hex()));
  if (rules.ruleset->rule_count() == 0)
    log_warning("there are no rules, so requests are denied; give --rules, or propose some");
  return {};
}

void announce(const Settings& settings, const storage::History& history,
              const ReplicaStatus& status, const Server& server) {
  const ledger::Network& network = history.network();
  const ledger::Header head = history.progress()->head->header();
  log_info(fmt::format("network {}, kept in {}", network.network_id.hex(), settings.data.native()));
  if (const Status told = storage::guarded([&] { return announce_rules(history); }); !told)
    log_error(told.error().message);
  if (head.time_ms > host::wall_time_ms() + 1000) {
    log_warning("the clock is behind the ledger, whose time is " + host::format_time(head.time_ms));
  }
  log_info(fmt::format("{} at round {}, with {} entries; a quorum is {} of {}",
                       name_of(status.role), head.round_id, head.ledger_size, status.quorum,
                       status.arbiters));
  if (status.role != Role::kVoting && !status.detail.empty()) log_warning(status.detail);
  log_info("listening on " + server.address().text());
}

void wait_for_last_signal(boost::asio::signal_set& signals, Monitor& monitor) {
  signals.async_wait([&](const boost::system::error_code& cancelled, int number) {
    if (cancelled || number != SIGHUP) return;
    log_info("SIGHUP: any certificates are read again. Other settings change only at a restart");
    monitor.reload_certificates();
    wait_for_last_signal(signals, monitor);
  });
}

}  // namespace

Status serve(const Settings& settings, const Identity& identity, host::MarkFile& mark, Store& store,
             storage::Chain& chain, Server& server, HttpServer* http) {
  boost::asio::io_context main_thread;
  boost::asio::signal_set signals(main_thread, SIGINT, SIGTERM);
  if (!settings.dev) signals.add(SIGHUP);  // A trial should end with its terminal.

  RoundLoop rounds;
  ARBITER_ASSIGN(const std::unique_ptr<Sequencer> log,
                 make_sequencer(settings, identity, chain, rounds));
  Replica replica({.chain = chain,
                   .log = log.get(),
                   .peers = server.peers(),
                   .save_mark = [&](const consensus::SigningMark& next) { return mark.save(next); },
                   .save_bundle =
                       [&](uint64_t round_id, const std::string& bytes) {
                         return save_bundle(settings.data, round_id, bytes);
                       },
                   .warn = log_warning_lines},
                  identity.key, mark.mark(), {settings.queue_limit, settings.start_log});
  if (replica.role() == Role::kAbstaining && settings.peers.empty())
    return behind_its_key(settings, chain, mark);

  const CertificatesPtr tls = settings.tls ? settings.tls->certificates : nullptr;
  server.peers().start(
      {settings.peers, tls, identity.network.network_id, identity.key, settings.peer_keys},
      [&] { rounds.wake(); });
  Status outcome;  // Written on the round thread, and read once that has ended.
  rounds.start(replica, chain,
               {.on_certified = [&] { server.announce_round(); },
                .on_failure =
                    [&](const Error& cause) {
                      outcome = cause.at(host::display_name(settings.data));
                      main_thread.stop();
                    },
                .check_room = [&] { return store.disk.check(); }});
  const StillCopier copier(settings.data, *store.database, store.disk);
  std::optional<Pruner> pruner;
  if (settings.upkeep.retention_ms)
    pruner.emplace(*store.database, chain.history(), rounds, *settings.upkeep.retention_ms);
  FoldService folds(*store.database, chain.history(), rounds, identity.key);
  ParityClerk clerk(chain.history(), rounds, identity.key);
  std::optional<RulesReloader> reloader;
  // Before any caller is served, so that none meets rules that were edited away.
  if (identity.dev_rules) {
    reloader.emplace(chain.history(), rounds, identity.key, settings.rules);
    reloader->start(*identity.dev_rules);
  }
  server.serve({chain.history(), rounds, folds, identity.key.public_key(),
                settings.etcd.has_value(),
                settings.tls && settings.tls->requires_client_certificates, settings.limits});
  Monitor monitor({chain.history(), rounds, folds, settings.data, http},
                  {tls, settings.etcd ? settings.etcd->tls : nullptr,
                   [&](bool is_ready) { server.set_ready(is_ready); }});
  std::optional<page::Page> web_page;
  if (http != nullptr) {
    web_page.emplace(*http,
                     page::Sources{chain.history(), rounds, folds, identity.key.public_key()});
    add_gateway_routes(*http, server);
    http->set_started();
    log_info(
        fmt::format("HTTP on {}://{}", settings.tls ? "https" : "http", http->address().text()));
  }
  announce(settings, chain.history(), *rounds.status(), server);
  tell_systemd_started();
  wait_for_last_signal(signals, monitor);
  main_thread.run();

  log_info(fmt::format("stopping, with {} requests to answer", rounds.queue().size()));
  monitor.begin_stopping();
  server.begin_stopping();
  store.disk.stop();
  pruner.reset();
  if (reloader) reloader->stop();
  clerk.stop();
  folds.stop();
  rounds.drain();
  if (http != nullptr) http->stop();
  server.stop();
  rounds.stop();
  log_info(fmt::format("stopped at round {}", chain.history().progress()->head_id()));
  return outcome;
}

}  // namespace arbiter::daemon
