#include "daemon/http/http_server.h"

#include <thread>

#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>

#include "daemon/fairness/client_name.h"
#include "daemon/fairness/excess.h"
#include "daemon/fairness/fair_limits.h"
#include "daemon/fairness/port.h"
#include "daemon/http/connection.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

using boost::asio::ip::tcp;

/// How often deadlines are looked at. A timer for each would cost every request system calls.
constexpr auto kSweepPeriod = std::chrono::milliseconds(100);
constexpr auto kAcceptPause = std::chrono::milliseconds(100);
constexpr int64_t kHttpStopGraceMs = 3000;

}  // namespace

struct HttpServer::Parts {
  explicit Parts(const HttpOptions& options)
      : requires_client_certificates(options.requires_client_certificates), site(options) {}

  void accept();
  void welcome(tcp::socket socket);
  void sweep_later();
  void sweep();
  void begin_stopping();

  host::Address address;
  const bool requires_client_certificates;
  boost::asio::io_context io;
  HttpSite site;
  tcp::acceptor acceptor{io};
  boost::asio::steady_timer accept_timer{io};
  boost::asio::steady_timer sweep_timer{io};
  bool is_sweeping = false;
  int64_t cut_off_ms = INT64_MAX;
  std::mutex tls_mutex;
  TlsContext tls;
  std::thread thread;
};

void HttpServer::Parts::accept() {
  acceptor.async_accept([this](const boost::system::error_code& failed, tcp::socket socket) {
    if (site.is_stopping) return;
    if (!failed) {
      welcome(std::move(socket));
      return accept();
    }
    // Most likely the process has no descriptor left, and would fail again at once.
    accept_timer.expires_after(kAcceptPause);
    accept_timer.async_wait([this](const boost::system::error_code&) {
      if (!site.is_stopping) accept();
    });
  });
}

// At the limit, the client that we have waited for longest makes room. Otherwise one that opened
// many connections and sent nothing would shut out all others. An address that has its share
// must make the room itself.
void HttpServer::Parts::welcome(tcp::socket socket) {
  boost::system::error_code gone;
  std::string from = client_at(socket.remote_endpoint(gone).address().to_string());
  if (gone) return;
  const auto is_own = [&](const auto& open) { return open->address() == from; };
  const size_t share = share_of(site.limits.connections, site.limits.client_share_percent);
  const bool has_share = site.connections.size() >= share &&
                         static_cast<size_t>(std::count_if(
                             site.connections.begin(), site.connections.end(), is_own)) >= share;
  if (has_share) Excess::of_share(Limit::kConnections, "the client " + from, share).report();
  if (has_share || site.connections.size() >= site.limits.connections) {
    std::shared_ptr<HttpConnection> slowest;
    for (const auto& open : site.connections) {
      if (open->is_answering() || (has_share && !is_own(open))) continue;
      if (!slowest || open->turn() < slowest->turn()) slowest = open;
    }
    if (!slowest) return site.count([](HttpCounts& counts) { ++counts.dropped_connections; });
    slowest->drop();
  }
  std::unique_lock lock(tls_mutex);
  const auto connection =
      std::make_shared<HttpConnection>(site, std::move(socket), std::move(from), tls);
  lock.unlock();
  connection->start();
  sweep_later();
}

void HttpServer::Parts::sweep_later() {
  if (is_sweeping || site.connections.empty()) return;
  is_sweeping = true;
  sweep_timer.expires_after(kSweepPeriod);
  sweep_timer.async_wait([this](const boost::system::error_code&) {
    is_sweeping = false;
    sweep();
  });
}

void HttpServer::Parts::sweep() {
  const int64_t now_ms = host::steady_time_ms();
  // Over a copy, since a connection that closes removes itself.
  for (const auto& open : std::vector(site.connections.begin(), site.connections.end())) {
    if (open->is_idle()) {
      if (site.is_stopping || open->is_overdue(now_ms)) open->close();
    } else if (now_ms >= cut_off_ms || open->is_overdue(now_ms)) {
      open->drop();
    }
  }
  sweep_later();
}

void HttpServer::Parts::begin_stopping() {
  site.is_stopping = true;
  cut_off_ms = host::steady_time_ms() + kHttpStopGraceMs;
  boost::system::error_code ignored;
  acceptor.close(ignored);
  sweep_timer.cancel();
}

HttpServer::HttpServer(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

HttpServer::~HttpServer() {
  stop();
}

Result<std::unique_ptr<HttpServer>> HttpServer::listen(const HttpOptions& options) {
  auto parts = std::make_unique<Parts>(options);
  if (options.tls) {
    ARBITER_ASSIGN(parts->tls,
                   make_tls_context(*options.tls, options.requires_client_certificates));
  }
  ARBITER_ASSIGN(OpenPort port, open_port(parts->io, options.address));
  parts->acceptor = std::move(port.acceptor);
  parts->address = std::move(port.address);
  parts->site.mailbox->io = &parts->io;
  parts->accept();
  parts->thread = std::thread([&io = parts->io] { io.run(); });
  return std::unique_ptr<HttpServer>(new HttpServer(std::move(parts)));
}

const host::Address& HttpServer::address() const {
  return parts_->address;
}

void HttpServer::add(HttpRoute route) {
  parts_->site.router.add(std::move(route));
}

void HttpServer::set_started() {
  parts_->site.router.set_started();
}

Status HttpServer::replace_tls(const host::Tls& tls) {
  ARBITER_ASSIGN(TlsContext context, make_tls_context(tls, parts_->requires_client_certificates));
  const std::lock_guard lock(parts_->tls_mutex);
  parts_->tls = std::move(context);
  return {};
}

HttpCounts HttpServer::counts() const {
  const std::lock_guard lock(parts_->site.counts_mutex);
  return parts_->site.counts;
}

void HttpServer::stop() {
  if (!parts_->thread.joinable()) return;
  boost::asio::post(parts_->io, [&parts = *parts_] { parts.begin_stopping(); });
  parts_->thread.join();  // The thread runs out of work with the last connection.
  const std::lock_guard lock(parts_->site.mailbox->mutex);
  parts_->site.mailbox->io = nullptr;
}

}  // namespace arbiter::daemon
