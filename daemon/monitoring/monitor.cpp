#include "daemon/monitoring/monitor.h"

#include "daemon/log/log.h"
#include "daemon/monitoring/liveness.h"

namespace arbiter::daemon {
namespace {

constexpr int64_t kMonitorTickMs = 200;

}  // namespace

Monitor::Monitor(Watched watched, Ports ports)
    : watched_(std::move(watched)), set_ready_(std::move(ports.set_ready)) {
  HttpServer* http = watched_.http;
  if (ports.own_certificates) {
    reloaders_.emplace_back("tls", ports.own_certificates, [http](const host::Tls& tls) {
      return http != nullptr ? http->replace_tls(tls) : Status();
    });
  }
  if (ports.etcd_certificates) reloaders_.emplace_back("etcd", ports.etcd_certificates);
  judge();
  ticker_.post([this] { tick(); });
  if (http == nullptr) return;
  http->add({"GET", "/readyz", [this](const HttpRequest&, const HttpReply& reply) {
               reply(probe_response(obstacle()));
             }});
  http->add({"GET", "/metrics",
             [this](const HttpRequest&, HttpReply reply) { scrape(std::move(reply)); }});
}

void Monitor::reload_certificates() {
  for (CertificateReloader& reloader : reloaders_) reloader.ask();
}

void Monitor::begin_stopping() {
  const std::lock_guard lock(mutex_);
  is_stopping_ = true;
  obstacle_ = "it is stopping";
  set_ready_(false);
}

void Monitor::tick() {
  judge();
  const Now now = current_time();
  for (CertificateReloader& reloader : reloaders_) reloader.poll(now.steady_ms, now.wall_ms);
  ticker_.set_timer(kMonitorTickMs, [this] { tick(); });
}

void Monitor::judge() {
  const int64_t now_ms = current_time().steady_ms;
  const auto progress = watched_.history.progress();
  const std::shared_ptr<const ReplicaStatus> status = watched_.rounds.status();
  // A round thread that waits for room is not stuck, and a restart would not help it.
  if (status->is_disk_full) counters().ticked_ms = now_ms;
  std::string found = describe_stall(kMaxReadyStallMs, now_ms);
  if (found.empty())
    found = readiness_.obstacle(*status, {progress->head_id(), progress->certified_id()}, now_ms);

  std::unique_lock lock(mutex_);
  if (is_stopping_) return;
  const bool has_changed = std::exchange(obstacle_, found).empty() != found.empty();
  const bool is_first = !std::exchange(has_judged_, true);
  if (has_changed) set_ready_(found.empty());
  lock.unlock();  // The log may block, and probes must not.
  if (!has_changed || is_first) return;
  found.empty() ? log_info("ready") : log_warning("not ready: " + found);
}

std::string Monitor::obstacle() const {
  const std::lock_guard lock(mutex_);
  return obstacle_;
}

void Monitor::scrape(HttpReply reply) {
  if (waiting_scrapes_ >= kMaxWaitingScrapes) {
    return reply(error_response(error(
        ErrorCode::kExhausted, "{} scrapes are waiting, which is the limit", kMaxWaitingScrapes)));
  }
  ++waiting_scrapes_;
  scraper_.post([this, reply = std::move(reply)] {
    std::string text = collect_metrics(watched_, obstacle().empty(), reloaders_);
    --waiting_scrapes_;
    reply({.content_type = "text/plain; version=0.0.4; charset=utf-8", .body = std::move(text)});
  });
}

}  // namespace arbiter::daemon
