#pragma once

#include <memory>

#include "daemon/http/route.h"
#include "host/address.h"
#include "host/tls.h"

namespace arbiter::daemon {

struct HttpLimits {
  size_t connections = 512;
  size_t header_bytes = 32 << 10;
  size_t body_bytes = 1 << 20;
  size_t held_bytes = 64 << 20;  ///< Of all large bodies being read, answered or written.
  int64_t idle_ms = 75'000;      ///< Between requests. Longer than nginx keeps a connection.
  int64_t transfer_ms = 10'000;  ///< For a handshake, for a whole request, and for a whole reply.
  /// What one address may have of `connections` and `held_bytes`.
  int64_t client_share_percent = 100;
};

struct HttpOptions {
  host::Address address;
  std::optional<host::Tls> tls;
  bool requires_client_certificates = false;
  /// Names that `Host` may have without TLS, beside `localhost` and IP addresses.
  std::vector<std::string> hosts;
  HttpLimits limits;
};

struct HttpCounts {
  uint64_t open_connections = 0;
  uint64_t dropped_connections = 0;  ///< For a limit on their number or their time.
  std::map<int, uint64_t> replies;   ///< By status.
};

/// HTTP/1.1, on a thread of its own. Every method may be called from any other thread.
class HttpServer {
 public:
  /// Takes the port and answers at once: until `set_started`, a path with no route gets 503.
  static Result<std::unique_ptr<HttpServer>> listen(const HttpOptions& options);
  ~HttpServer();

  /// With the port that was chosen for port 0.
  const host::Address& address() const;

  /// What the handler uses must live until `stop` has returned.
  void add(HttpRoute route);
  void set_started();

  /// For the connections to come. On failure the old certificates stay.
  Status replace_tls(const host::Tls& tls);

  HttpCounts counts() const;

  /// Gives requests that are under way a few seconds, and then cuts them off.
  void stop();

 private:
  struct Parts;
  explicit HttpServer(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace arbiter::daemon
