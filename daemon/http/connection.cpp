#include "daemon/http/connection.h"

#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>

#include "daemon/fairness/client_name.h"
#include "daemon/fairness/excess.h"
#include "daemon/fairness/fair_limits.h"
#include "host/clock.h"

namespace arbiter::daemon {
namespace {

/// A body up to this size always has room, so that large ones cannot shut out the rest.
constexpr size_t kSmallBodyBytes = 64 << 10;

HttpResponse lack_of_room() {
  return error_response(
      {ErrorCode::kUnavailable, "too many large bodies are under way; try later"});
}

template <typename Write>
std::string written_by(const Write& write) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> out(BIO_new(BIO_s_mem()), BIO_free);
  ARBITER_INVARIANT(out != nullptr);
  write(out.get());
  std::string text(BIO_ctrl_pending(out.get()), '\0');
  BIO_read(out.get(), text.data(), static_cast<int>(text.size()));
  return text;
}

/// Spelled as gRPC does, so that the client has one budget.
std::string client_showing(X509* certificate) {
  return client_with_certificate(
      written_by([&](BIO* out) {
        X509_NAME_print_ex(out, X509_get_subject_name(certificate), 0, XN_FLAG_RFC2253);
      }),
      written_by([&](BIO* out) { PEM_write_bio_X509(out, certificate); }));
}

}  // namespace

HttpConnection::HttpConnection(HttpSite& site, Socket socket, std::string address, TlsContext tls)
    : site_(site),
      socket_(std::move(socket)),
      tls_context_(std::move(tls)),
      address_(std::move(address)) {}

void HttpConnection::start() {
  site_.connections.insert(shared_from_this());
  site_.count([](HttpCounts& counts) { ++counts.open_connections; });
  boost::system::error_code failure;
  socket_.set_option(boost::asio::ip::tcp::no_delay(true), failure);
  if (failure) return close();
  if (!tls_context_) return await_request();

  enter(Stage::kHandshake);
  tls_.emplace(socket_, *tls_context_);
  tls_->async_handshake(boost::asio::ssl::stream_base::server,
                        [this, self = shared_from_this()](const boost::system::error_code& failed) {
                          if (stage_ == Stage::kClosed) return;
                          if (failed) return leave();
                          X509* shown = SSL_get0_peer_certificate(tls_->native_handle());
                          has_client_certificate_ = shown != nullptr;
                          if (has_client_certificate_) client_ = client_showing(shown);
                          await_request();
                        });
}

void HttpConnection::close() {
  if (stage_ == Stage::kClosed) return;
  stage_ = Stage::kClosed;
  hold(0);
  site_.count([](HttpCounts& counts) { --counts.open_connections; });
  boost::system::error_code ignored;
  socket_.close(ignored);
  site_.connections.erase(shared_from_this());
}

void HttpConnection::drop() {
  site_.count([](HttpCounts& counts) { ++counts.dropped_connections; });
  close();
}

bool HttpConnection::is_overdue(int64_t now_ms) const {
  if (is_answering()) return false;  // Each handler has its own deadline.
  return now_ms - since_ms_ >= (is_idle() ? site_.limits.idle_ms : site_.limits.transfer_ms);
}

void HttpConnection::enter(Stage stage) {
  stage_ = stage;
  since_ms_ = host::steady_time_ms();
  turn_ = ++site_.turns;
}

bool HttpConnection::hold(size_t size_bytes) {
  site_.held_bytes -= std::exchange(held_bytes_, 0);
  if (size_bytes <= kSmallBodyBytes) return true;
  if (site_.held_bytes + size_bytes > site_.limits.held_bytes || !is_within_share(size_bytes))
    return false;
  held_bytes_ = size_bytes;
  site_.held_bytes += size_bytes;
  return true;
}

bool HttpConnection::is_within_share(size_t size_bytes) const {
  const size_t share = share_of(site_.limits.held_bytes, site_.limits.client_share_percent);
  if (site_.held_bytes + size_bytes <= share) return true;
  size_t held_bytes = 0;
  for (const auto& open : site_.connections) {
    if (open->address_ == address_) held_bytes += open->held_bytes_;
  }
  if (held_bytes == 0 || held_bytes + size_bytes <= share) return true;
  Excess::of_share(Limit::kHttpBodies, "the client " + address_, share).report();
  return false;
}

void HttpConnection::await_request() {
  hold(0);
  if (site_.is_stopping) return close();
  reader_.emplace(site_.limits);
  enter(Stage::kIdle);
  input_.empty() ? read() : parse();
}

void HttpConnection::read() {
  const Completion done = [this, self = shared_from_this()](const boost::system::error_code& failed,
                                                            size_t size_bytes) {
    if (failed || stage_ == Stage::kClosed) return close();
    input_.append(block_.data(), size_bytes);
    parse();
  };
  const auto buffer = boost::asio::buffer(block_);
  tls_ ? tls_->async_read_some(buffer, done) : socket_.async_read_some(buffer, done);
}

void HttpConnection::parse() {
  using Progress = RequestReader::Progress;
  if (is_idle()) enter(Stage::kReading);
  const Result<Progress, HttpResponse> progress = reader_->take(input_);
  if (!progress) return refuse(progress.error());
  if (!hold(reader_->request().body.size())) return refuse(lack_of_room());
  if (*progress == Progress::kNeedsMore) return read();
  if (*progress == Progress::kDone) return dispatch();
  write("HTTP/1.1 100 Continue\r\n\r\n", &HttpConnection::read);
}

void HttpConnection::dispatch() {
  terms_ = reader_->terms();
  HttpRequest request = std::move(reader_->request());
  request.client = client_;
  request.is_tls = tls_.has_value();
  request.has_client_certificate = has_client_certificate_;
  enter(Stage::kAnswering);
  site_.router.dispatch(std::move(request), [mailbox = site_.mailbox,
                                             weak = weak_from_this()](HttpResponse response) {
    const std::lock_guard lock(mailbox->mutex);
    if (mailbox->io == nullptr) return;
    boost::asio::post(*mailbox->io, [weak, response = std::move(response)] {
      const std::shared_ptr<HttpConnection> self = weak.lock();
      if (!self || !self->is_answering()) return;
      self->hold(response.body.size()) ? self->send(response) : self->send(lack_of_room());
    });
  });
}

void HttpConnection::refuse(const HttpResponse& refusal) {
  terms_ = reader_->terms();
  terms_.keeps_alive = false;
  reader_.reset();
  hold(0);
  send(refusal);
}

void HttpConnection::send(const HttpResponse& response) {
  site_.count([&](HttpCounts& counts) { ++counts.replies[response.status]; });
  if (site_.is_stopping) terms_.keeps_alive = false;
  enter(Stage::kWriting);
  write(encode_response(response, terms_),
        terms_.keeps_alive ? &HttpConnection::await_request : &HttpConnection::leave);
}

void HttpConnection::write(std::string bytes, Step next) {
  output_ = std::move(bytes);
  const Completion done = [this, self = shared_from_this(), next](
                              const boost::system::error_code& failed, size_t) {
    if (failed || stage_ == Stage::kClosed) return close();
    std::string().swap(output_);
    (this->*next)();
  };
  const auto buffer = boost::asio::buffer(std::as_const(output_));
  tls_ ? boost::asio::async_write(*tls_, buffer, done)
       : boost::asio::async_write(socket_, buffer, done);
}

// To close with input unread would reset the connection, and the client might lose our last words.
void HttpConnection::leave() {
  hold(0);
  enter(Stage::kLeaving);
  boost::system::error_code ignored;
  socket_.shutdown(Socket::shutdown_send, ignored);
  discard_input();
}

void HttpConnection::discard_input() {
  const Completion done = [this, self = shared_from_this()](const boost::system::error_code& failed,
                                                            size_t) {
    failed ? close() : discard_input();
  };
  socket_.async_read_some(boost::asio::buffer(block_), done);
}

}  // namespace arbiter::daemon
