#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

namespace arbiter::daemon {

struct HttpRequest {
  using Fields = std::map<std::string, std::string, std::less<>>;

  std::string method;  ///< HEAD is given as GET, and the reply's body is dropped.
  std::string path;    ///< Decoded. It, and the query, are valid UTF-8.
  std::string rest;    ///< What the `*` of the route's path stands for.
  Fields query;        ///< Decoded. No name comes twice.
  Fields headers;      ///< Names in lower case; repeats are joined by commas. Any bytes.
  std::string body;
  std::string client;  ///< By its certificate, or else by its address.
  bool is_tls = false;
  bool has_client_certificate = false;  ///< One that the authority in the settings has signed.

  std::optional<std::string_view> header(std::string_view lower_case_name) const;
  std::optional<std::string_view> parameter(std::string_view name) const;
};

struct HttpResponse {
  int status = 200;
  std::string content_type = "application/json";
  std::string body;
  /// These replace the server's own, which forbid caching, sniffing, framing and every script.
  /// A value's bytes outside printable ASCII are sent as %XX.
  std::vector<std::pair<std::string, std::string>> headers;
};

/// To be called once, from any thread. It does nothing if the client, or the server, has gone.
using HttpReply = std::function<void(HttpResponse)>;

/// Runs on the server's one thread, so it must not wait for a disk or for a lock that is held long.
using HttpHandler = std::function<void(HttpRequest, HttpReply)>;

/// No handler sees a request that a page of another origin has made, or a POST that is not JSON.
struct HttpRoute {
  std::string method;  ///< GET or POST.
  std::string path;    ///< Exact, or a prefix that ends in `*`. The longest match wins.
  HttpHandler handle;
  bool may_be_linked = false;  ///< A link on another site may lead a browser here. For pages.
};

struct HttpFailure {
  int status = 0;
  std::string_view code;  ///< gRPC's name for it, in lower case.
};

HttpFailure http_failure_of(ErrorCode code);
/// `{"error": CODE, "message": TEXT}`.
codec::Map error_fields(std::string_view code, std::string_view message);

/// One line of JSON.
HttpResponse json_response(const codec::Value& value, int status = 200);
HttpResponse error_response(int status, std::string_view code, std::string_view message);
HttpResponse error_response(const Error& failure);

}  // namespace arbiter::daemon
