#include "daemon/monitoring/metrics.h"

#include <algorithm>

#include "daemon/fairness/excess.h"
#include "daemon/log/log.h"
#include "daemon/monitoring/machine_metrics.h"
#include "daemon/monitoring/readiness.h"
#include "engine/ledger/proposals.h"
#include "engine/ledger/versions.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

uint64_t excess_of(uint64_t value, uint64_t over) {
  return value - std::min(value, over);
}

/// A sample for every state up to `last`, of which `present` is 1.
template <typename State>
void add_states(const char* label, State present, State last, MetricList& out) {
  for (int i = 0; i <= static_cast<int>(std::max(present, last)); ++i) {
    const auto state = static_cast<State>(i);
    out.add(state == present, {{label, std::string(name_of(state))}});
  }
}

void add_request_metrics(const AdmissionQueue& queue, MetricList& out) {
  const Counters& counts = counters();
  out.counter("decisions_total", "Entries made, whichever arbiter took their requests.");
  out.add(counts.decisions[0].get(), {{"outcome", "admitted"}, {"reason", "none"}});
  for (size_t i = 1; i < counts.decisions.size(); ++i) {
    const auto reason = static_cast<kappa::Reason>(i);
    const uint64_t count = counts.decisions[i].get();
    if (reason <= kappa::Reason::kInvalidDraw || count > 0)
      out.add(count, {{"outcome", "denied"}, {"reason", std::string(name_of(reason))}});
  }
  out.histogram("admission_duration_seconds", "From joining this arbiter's queue to the reply.",
                counts.admission);
  out.counter("refusals_total", "Calls, and requests in streams, that were given an error.");
  for (size_t i = 0; i <= static_cast<size_t>(ErrorCode::kIo); ++i) {
    out.add(counts.refusals[i].get(),
            {{"code", std::string(http_failure_of(static_cast<ErrorCode>(i)).code)}});
  }
  out.counter("limited_total", "Times that a client or caller was refused, paced or cut off.");
  for (size_t i = 0; i < kLimitNames.size(); ++i)
    out.add(count_reports(static_cast<Limit>(i)), {{"limit", std::string(kLimitNames[i].label)}});
  out.gauge("queue_requests", "Requests that wait for their reply.").add(queue.size());
  out.gauge("queue_limit_requests", "How many may wait.").add(queue.limit());
  out.counter("contract_runs_total", "Calls, other operations on contracts, and triggers fired.")
      .add(counts.contract_successes.get(), {{"outcome", "ok"}})
      .add(counts.contract_failures.get(), {{"outcome", "failed"}});
  out.counter("contract_gas_total", "The gas that contracts used.").add(counts.contract_gas.get());
}

Status add_round_metrics(const storage::History& history, const ReplicaStatus& status,
                         MetricList& out) {
  const auto progress = history.progress();
  const ledger::Header& head = progress->head->header();
  const uint64_t certified_id = progress->certified_id();
  out.counter("rounds_total", "Rounds run by this process.").add(counters().rounds.get());
  out.gauge("round", "The last round on disk.").add(head.round_id);
  out.gauge("round_timestamp_seconds", "The time of the last round.").add(seconds_of(head.time_ms));
  out.gauge("ledger_entries", "Entries up to the last round.").add(head.ledger_size);
  out.gauge("certified_round", "The last round with a certificate here.").add(certified_id);
  out.gauge("lag_rounds", "Rounds that peers hold certified, and this arbiter does not.")
      .add(excess_of(certified_elsewhere(status), certified_id));
  out.gauge("uncertified_rounds", "Rounds that wait for a quorum's votes.")
      .add(head.round_id - certified_id);
  int64_t age_ms = 0;
  if (head.round_id > certified_id) {
    ARBITER_ASSIGN(const ledger::SignedHeader oldest, history.signed_header(certified_id + 1));
    age_ms = std::max<int64_t>(host::wall_time_ms() - oldest.header.time_ms, 0);
  }
  out.gauge("uncertified_age_seconds", "The age of the oldest round that waits for votes.")
      .add(seconds_of(age_ms));
  return {};
}

void add_network_metrics(const ReplicaStatus& status, uint64_t certified_id, MetricList& out) {
  out.gauge("role", "1 for the role that this process has.");
  add_states("role", status.role, Role::kOutdated, out);
  out.gauge("log_state", "1 for the state of the log that orders requests.");
  if (status.log) add_states("state", status.log->kind, LogState::Kind::kUnusable, out);

  // Anybody may link to us, so only arbiters get a label.
  std::vector<PeerStatus> arbiters = status.peers;
  std::erase_if(arbiters, [](const PeerStatus& peer) { return !peer.is_arbiter; });
  const size_t absent = std::count_if(arbiters.begin(), arbiters.end(),
                                      [](const PeerStatus& peer) { return !peer.link.connected; });
  out.gauge("arbiters", "Arbiters in the network.").add(status.arbiters);
  out.gauge("quorum", "Votes that certify a round.").add(status.quorum);
  out.gauge("arbiters_in_touch", "Arbiters that are heard from, this one included.")
      .add(excess_of(status.arbiters, absent));
  out.gauge("peer_up", "1 if that arbiter is heard from.");
  for (const PeerStatus& peer : arbiters) out.add(peer.link.connected, {{"peer", peer.name}});
  out.gauge("peer_differs", "1 if that arbiter has another network, rule version or root.");
  for (const PeerStatus& peer : arbiters) out.add(!peer.differs.empty(), {{"peer", peer.name}});
  out.gauge("peer_lag_rounds", "Rounds certified here that it had not run when last heard.");
  for (const PeerStatus& peer : arbiters) {
    if (peer.link.connected) out.add(excess_of(certified_id, peer.round_id), {{"peer", peer.name}});
  }
}

Status add_state_metrics(const storage::History& history, MetricList& out) {
  const storage::History::Reading reading = history.read();
  const ledger::Version version = ledger::read_active_version(reading.state);
  out.gauge("rule_version", "The number of the active rules.").add(version.number);
  out.gauge("rule_version_info", "Always 1.")
      .add(1, {{"hash", version.rule_version.hex()},
               {"mode", version.terms.mode},
               {"engine", std::to_string(version.terms.engine_version)}});
  out.gauge("proposals_open", "Proposals that are neither active nor closed.")
      .add(ledger::read_agenda(reading.state).size());
  size_t pending = 0;
  for (const auto& queue : ledger::read_queues(reading.state)) pending += queue.size();
  out.gauge("fold_proofs_pending", "Proofs of folds that have yet to settle.").add(pending);
  out.gauge("fold_proofs_settled", "Proofs of folds that have ever settled.")
      .add(ledger::read_fold_counts(reading.state).results);
  return {};
}

Status add_fold_metrics(const Watched& watched, MetricList& out) {
  ARBITER_ASSIGN(const std::vector<FoldStatus> folds, watched.folds.list());
  const uint64_t entries = watched.history.progress()->certified.header.ledger_size;
  out.gauge("fold_lag_entries", "Certified entries that the fold has yet to take here.");
  for (const auto& [fold, progress] : folds)
    out.add(excess_of(entries, progress.tally.entries), {{"fold", fold.name}});
  out.gauge("fold_skipped_entries", "Entries on which the fold's step failed.");
  for (const auto& [fold, progress] : folds) out.add(progress.tally.skipped, {{"fold", fold.name}});
  out.gauge("fold_halted", "1 if the fold does not follow the ledger here.");
  for (const auto& [fold, progress] : folds)
    out.add(!progress.halted.empty(), {{"fold", fold.name}});
  return {};
}

void add_certificate_metrics(const std::list<CertificateReloader>& reloaders, MetricList& out) {
  out.gauge("certificate_expiry_timestamp_seconds", "When the certificates in use expire.");
  for (const CertificateReloader& one : reloaders) {
    const std::shared_ptr<const host::Tls> tls = one.certificates().current();
    if (!tls->cert.empty())
      out.add(seconds_of(tls->cert_expiry_ms), {{"section", one.section()}, {"file", "cert"}});
    if (!tls->ca.empty())
      out.add(seconds_of(tls->ca_expiry_ms), {{"section", one.section()}, {"file", "ca"}});
  }
  out.counter("certificate_reloads_total", "Times that new certificates were taken up.");
  for (const CertificateReloader& one : reloaders)
    out.add(one.reloads(), {{"section", one.section()}});
  out.gauge("certificate_reload_failing", "1 while the files are refused, and older ones serve.");
  for (const CertificateReloader& one : reloaders)
    out.add(one.is_failing(), {{"section", one.section()}});
}

void add_http_metrics(const HttpCounts& counts, MetricList& out) {
  out.gauge("http_connections", "Open HTTP connections.").add(counts.open_connections);
  out.counter("http_dropped_connections_total", "HTTP connections closed for passing a limit.")
      .add(counts.dropped_connections);
  out.counter("http_replies_total", "HTTP replies.");
  for (const auto& [status, count] : counts.replies)
    out.add(count, {{"status", std::to_string(status)}});
}

/// Damage must not hide the other metrics, least of all the one that tells of it.
template <typename Add>
void add_if_readable(const Add& add) {
  const Status added = storage::guarded(add);
  if (added) return;
  counters().storage_errors.add();
  log_error("some metrics are left out: " + added.error().message);
}

}  // namespace

std::string collect_metrics(const Watched& watched, bool is_ready,
                            const std::list<CertificateReloader>& reloaders) {
  const std::shared_ptr<const ReplicaStatus> status = watched.rounds.status();
  MetricList out;
  out.gauge("ready", "1 if /readyz says so.").add(is_ready);
  add_request_metrics(watched.rounds.queue(), out);
  add_if_readable([&] { return add_round_metrics(watched.history, *status, out); });
  add_network_metrics(*status, watched.history.progress()->certified_id(), out);
  add_if_readable([&] { return add_state_metrics(watched.history, out); });
  add_if_readable([&] { return add_fold_metrics(watched, out); });
  add_disk_metrics(watched.data, out);
  out.gauge("storage_full", "1 while requests are refused for lack of room.")
      .add(status->is_disk_full);
  out.counter("storage_errors_total", "Reads for callers or scrapes that failed, or found damage.")
      .add(counters().storage_errors.get());
  add_certificate_metrics(reloaders, out);
  if (watched.http != nullptr) add_http_metrics(watched.http->counts(), out);
  out.counter("log_messages_total", "Messages logged, those below the log's level included.");
  const auto logged = count_log_messages();
  for (size_t i = 0; i < logged.size(); ++i)
    out.add(logged[i], {{"level", std::string(kLogLevels[i])}});
  add_process_metrics(out);
  return std::move(out).text();
}

}  // namespace arbiter::daemon
