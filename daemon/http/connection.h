#pragma once

#include <array>
#include <set>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>

#include "daemon/http/framing.h"
#include "daemon/http/router.h"
#include "daemon/http/tls_context.h"

namespace arbiter::daemon {

class HttpConnection;

/// The way to the server's thread, for replies that may outlive it.
struct HttpMailbox {
  std::mutex mutex;
  boost::asio::io_context* io = nullptr;  ///< Null once the server has stopped.
};

/// What a server's connections share, on its thread.
struct HttpSite {
  explicit HttpSite(const HttpOptions& options) : limits(options.limits), router(options.hosts) {}

  template <typename Change>
  void count(const Change& change) {
    const std::lock_guard lock(counts_mutex);
    change(counts);
  }

  const HttpLimits limits;
  Router router;
  const std::shared_ptr<HttpMailbox> mailbox = std::make_shared<HttpMailbox>();
  std::set<std::shared_ptr<HttpConnection>> connections;
  size_t held_bytes = 0;
  uint64_t turns = 0;
  bool is_stopping = false;

  std::mutex counts_mutex;  ///< Other threads read the counts.
  HttpCounts counts;
};

/// Reads a request, waits for its reply, writes that, and reads the next.
class HttpConnection : public std::enable_shared_from_this<HttpConnection> {
 public:
  using Socket = boost::asio::ip::tcp::socket;

  /// `address` is from `client_at`. `tls` is null for plain HTTP.
  HttpConnection(HttpSite& site, Socket socket, std::string address, TlsContext tls);

  /// It is among the site's connections from here until `close`.
  void start();
  void close();
  /// Closes it for a limit.
  void drop();

  const std::string& address() const { return address_; }
  /// It has no request, whole or in part.
  bool is_idle() const { return stage_ == Stage::kIdle; }
  /// Its client has done its part, and is owed a reply.
  bool is_answering() const { return stage_ == Stage::kAnswering; }
  /// The lower, the earlier its stage began. No two are equal, as their times may be.
  uint64_t turn() const { return turn_; }
  bool is_overdue(int64_t now_ms) const;

 private:
  enum class Stage : uint8_t {
    kHandshake,
    kIdle,
    kReading,
    kAnswering,
    kWriting,
    kLeaving,
    kClosed
  };
  using Step = void (HttpConnection::*)();
  using Completion = std::function<void(const boost::system::error_code&, size_t)>;

  void enter(Stage stage);
  void await_request();
  void read();
  void parse();
  void dispatch();
  void refuse(const HttpResponse& refusal);
  void send(const HttpResponse& response);
  void write(std::string bytes, Step next);
  void leave();
  void discard_input();
  /// Takes room for a body in place of the last one. False if there is none.
  bool hold(size_t size_bytes);
  bool is_within_share(size_t size_bytes) const;

  HttpSite& site_;
  Socket socket_;
  TlsContext tls_context_;
  std::optional<boost::asio::ssl::stream<Socket&>> tls_;
  const std::string address_;
  std::string client_ = address_;
  bool has_client_certificate_ = false;

  Stage stage_ = Stage::kHandshake;
  int64_t since_ms_ = 0;
  uint64_t turn_ = 0;
  size_t held_bytes_ = 0;
  std::array<char, 16 << 10> block_{};
  std::string input_;
  std::optional<RequestReader> reader_;
  ReplyTerms terms_;
  std::string output_;
};

}  // namespace arbiter::daemon
