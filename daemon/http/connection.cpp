#include "daemon/http/connection.h"

#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>

#include "host/clock.h"

namespace arbiter::daemon {
namespace {

/// A body up to this size always has room, so that large ones cannot shut out the rest.
constexpr size_t kSmallBodyBytes = 64 << 10;

HttpResponse lack_of_room() {
  return error_response(
      {ErrorCode::kUnavailable, "too many large bodies are under way; try later"});
}

}  // namespace

HttpConnection::HttpConnection(HttpSite& site, Socket socket, TlsContext tls)
    : site_(site), socket_(std::move(socket)), tls_context_(std::move(tls)) {}

void HttpConnection::start() {
  site_.connections.insert(shared_from_this());
  site_.count([](HttpCounts& counts) { ++counts.open_connections; });
  boost::system::error_code failure;
  peer_ = socket_.remote_endpoint(failure).address().to_string();
  if (!failure) socket_.set_option(boost::asio::ip::tcp::no_delay(true), failure);
  if (failure) return close();
  if (!tls_context_) return await_request();

  enter(Stage::kHandshake);
  tls_.emplace(socket_, *tls_context_);
  tls_->async_handshake(boost::asio::ssl::stream_base::server,
                        [this, self = shared_from_this()](const boost::system::error_code& failed) {
                          if (stage_ == Stage::kClosed) return;
                          if (failed) return leave();
                          has_client_certificate_ =
                              SSL_get0_peer_certificate(tls_->native_handle()) != nullptr;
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
}

bool HttpConnection::hold(size_t size_bytes) {
  site_.held_bytes -= std::exchange(held_bytes_, 0);
  if (size_bytes <= kSmallBodyBytes) return true;
  if (site_.held_bytes + size_bytes > site_.limits.held_bytes) return false;
  held_bytes_ = size_bytes;
  site_.held_bytes += size_bytes;
  return true;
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
  request.peer = peer_;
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
